//! Connects a kernel's arguments to the user's functions, as `item` and `combine`.

use std::collections::HashMap;

use skel_ir::program::FunctionId;
use skel_ir::{Scalar, Type};

use crate::printer::Printer;
use crate::tiling::Tiling;
use crate::{Kernel, Node, Pass, Schedule, is_passed_by_value};

const RUN: &str = include_str!("c/gpu/run.c");

pub struct Glue<'p, 'a> {
    printer: &'p mut Printer<'a>,
    /// The function for the address of each definition.
    functions: &'p HashMap<usize, FunctionId>,
    schedule: Schedule,
    parameters: Vec<String>,
    /// The declaration and the value of each member of `Arguments`.
    members: Vec<(String, String)>,
    /// The members of which each index has an element, and their types.
    streams: Vec<(String, Type)>,
    /// The statements of the function being written.
    statements: String,
    values: usize,
    /// The element that an update changes.
    output: &'static str,
}

impl<'p, 'a> Glue<'p, 'a> {
    pub fn new(
        printer: &'p mut Printer<'a>,
        functions: &'p HashMap<usize, FunctionId>,
        schedule: Schedule,
    ) -> Self {
        Glue {
            printer,
            functions,
            schedule,
            parameters: vec![
                "u64 first, u64 count, u64 tile, u64 line, u64 span, u64 flags".to_string(),
            ],
            members: vec![("u64 first".to_string(), "first".to_string())],
            streams: Vec::new(),
            statements: String::new(),
            values: 0,
            output: if schedule == Schedule::Gpu {
                "inputs->output.at[k]"
            } else {
                "arguments->output[index]"
            },
        }
    }

    pub fn print(mut self, kernel: &Kernel, tiling: &Tiling) -> String {
        let (item, zero) = (self.printer.ty(&kernel.item), self.printer.zero(&kernel.item));
        self.buffer("output", &item, "");
        if kernel.pass == Pass::Scatter {
            self.columns("output");
            self.output = "OUTPUT_AT(arguments, index)";
        }
        if kernel.pass == Pass::Sweep {
            self.buffer("prefixes", &item, "const ");
        }
        let mut fallback = String::new();
        if !self.printer.program.sites.is_empty() {
            self.parameters.push("GLOBAL u64* status".to_string());
            self.members.push(("GLOBAL u64* status".to_string(), "status".to_string()));
            fallback = self.uniform("fallback", &kernel.item);
        }
        let run = if self.schedule == Schedule::Gpu { ", const Inputs* inputs, u32 k" } else { "" };
        let mut functions = self.function(
            &format!("item(const Arguments* arguments, u64 index{run})"),
            &kernel.input,
            &fallback,
        );
        if let Some(operator) = &kernel.operator {
            functions += &self.function(
                "combine(const Arguments* arguments, Item operand0, Item operand1)",
                operator,
                &fallback,
            );
        }
        let loads = match self.schedule {
            Schedule::Gpu => self.load_inputs(kernel, tiling),
            Schedule::Chunked => self.read_ahead(),
        };
        let (members, values): (Vec<String>, Vec<String>) = self.members.into_iter().unzip();
        format!(
            "typedef {item} Item;\n#define NO_ITEM {zero}\n#define PARAMETERS {}\n#define ARGUMENTS {}\n\
             typedef struct {{ {}; }} Arguments;\n\n{loads}{functions}",
            self.parameters.join(", \\\n    "),
            values.join(", "),
            members.join("; "),
        )
    }

    /// OpenCL cannot pass a pointer into a buffer, so a position comes with each.
    fn buffer(&mut self, name: &str, ty: &str, qualifier: &str) {
        self.parameters.push(format!("GLOBAL {qualifier}{ty}* {name}, u64 {name}_start"));
        self.members
            .push((format!("GLOBAL {qualifier}{ty}* {name}"), format!("{name} + {name}_start")));
    }

    fn uniform(&mut self, name: &str, ty: &Type) -> String {
        let (c_type, by_value) = (self.printer.ty(ty), is_passed_by_value(ty.size()));
        let declaration =
            if by_value { format!("{c_type} {name}") } else { format!("GLOBAL {c_type}* {name}") };
        self.parameters.push(declaration.clone());
        self.members.push((declaration, name.to_string()));
        format!("{}arguments->{name}", if by_value { "" } else { "*" })
    }

    /// The columns of a block, and of the matrix around it.
    fn columns(&mut self, buffer: &str) -> String {
        ["columns", "stride"]
            .map(|what| self.uniform(&format!("{buffer}_{what}"), &Type::INDEX))
            .join(", ")
    }

    fn stream(&mut self, name: String, ty: &Type) -> String {
        let element = match self.schedule {
            Schedule::Gpu => format!("inputs->{name}.at[k]"),
            Schedule::Chunked => format!("arguments->{name}[index]"),
        };
        self.streams.push((name, ty.clone()));
        element
    }

    fn function(&mut self, signature: &str, node: &Node, fallback: &str) -> String {
        // An update that fails leaves its element as it was.
        let fallback =
            if matches!(node.leaves()[0], Node::Output(_)) { self.output } else { fallback };
        self.statements = String::new();
        let value = self.value(node, fallback);
        let fault =
            if self.statements.contains("&fault") { "    Fault fault = { 0 };\n" } else { "" };
        format!("INLINE Item {signature} {{\n{fault}{}    return {value};\n}}\n\n", self.statements)
    }

    fn value(&mut self, node: &Node, fallback: &str) -> String {
        let name = format!("input{}", self.members.len());
        match node {
            Node::Elements(ty) => {
                let c_type = self.printer.ty(ty);
                self.buffer(&name, &c_type, "const ");
                self.stream(name, ty)
            }
            Node::Strided(ty) => {
                let c_type = self.printer.ty(ty);
                self.buffer(&name, &c_type, "const ");
                format!(
                    "arguments->{name}[locate(arguments->first, index, {})]",
                    self.columns(&name)
                )
            }
            Node::Cells => {
                let (columns, index) =
                    (self.uniform(&name, &Type::INDEX), "(arguments->first + index)");
                let make = self.printer.constructor(&Type::tuple([Type::INDEX, Type::INDEX]));
                format!("{make}({index} / {columns}, {index} % {columns})")
            }
            Node::Output(_) if self.output.starts_with("OUTPUT_AT") => self.output.to_string(),
            Node::Output(ty) => self.stream("output".to_string(), ty),
            Node::Indices => "arguments->first + index".to_string(),
            Node::Uniform(ty) => self.uniform(&name, ty),
            Node::Whole(ty) => {
                let (c_type, slice) =
                    (self.printer.ty(ty), self.printer.ty(&ty.clone().reference()));
                self.buffer(&name, &c_type, "");
                let len = self.uniform(&format!("{name}_len"), &Type::Scalar(Scalar::U64));
                format!("GLOBAL_REF({slice}, arguments->{name}[0], {len})")
            }
            Node::Operand(position) => format!("operand{position}"),
            Node::Call(define, arguments) => {
                self.call(self.functions[&(*define as usize)], arguments, fallback)
            }
        }
    }

    fn call(&mut self, id: FunctionId, nodes: &[Node], fallback: &str) -> String {
        let function = &self.printer.program.functions[id];
        let (mut arguments, mut changed) = (Vec::new(), None);
        for (node, &parameter) in nodes.iter().zip(&function.parameters) {
            let (value, ty) = (self.value(node, fallback), &function.variables[parameter].ty);
            arguments.push(match ty.target() {
                Some(target)
                    if matches!(node, Node::Uniform(_)) && !is_passed_by_value(target.size()) =>
                {
                    format!("GLOBAL_REF({}, {value}, 1)", self.printer.ty(ty))
                }
                Some(target) if !matches!(node, Node::Whole(_)) => {
                    let copy = self.declare(target, &value);
                    changed = changed.or(matches!(node, Node::Output(_)).then(|| copy.clone()));
                    format!("PRIVATE_REF({}, {copy}, 1)", self.printer.ty(ty))
                }
                _ => value,
            });
        }
        arguments.extend(function.can_fault.then(|| "&fault".to_string()));
        let call = format!("{}({})", self.printer.functions[id], arguments.join(", "));
        let result = if function.result.is_unit() {
            self.statements += &format!("    {call};\n");
            changed.unwrap_or_else(|| self.printer.zero(&function.result))
        } else {
            self.declare(&function.result, &call)
        };
        if function.can_fault {
            self.statements += &format!(
                "    if (fault.site) {{ report(arguments->status, fault); return {fallback}; }}\n"
            );
        }
        result
    }

    fn declare(&mut self, ty: &Type, value: &str) -> String {
        self.values += 1;
        self.statements +=
            &format!("    {} value{} = {value};\n", self.printer.ty(ty), self.values);
        format!("value{}", self.values)
    }

    fn load_inputs(&mut self, kernel: &Kernel, tiling: &Tiling) -> String {
        let (mut runs, mut members, mut loads) = (Vec::new(), String::new(), String::new());
        for ty in self.streams.iter().map(|stream| &stream.1).chain([&kernel.item]) {
            let words = tiling.words(ty);
            let word = ["u8", "u16", "u32", "uint2", "uint4"][words.size.ilog2() as usize];
            let run = RUN
                .replace("$T", &self.printer.ty(ty))
                .replace("$WORD", word)
                .replace("$COUNT", &words.count.to_string());
            if !runs.contains(&run) {
                runs.push(run);
            }
        }
        for (name, ty) in &self.streams {
            let ty = self.printer.ty(ty);
            members += &format!("Run_{ty} {name}; ");
            loads += &format!(
                "    load_{ty}(&inputs->{name}, arguments->{name} + start, size, stage);\n"
            );
        }
        let item = self.printer.ty(&kernel.item);
        format!(
            "{}\ntypedef Run_{item} ItemRun;\n#define store_items store_{item}\n\
             typedef struct {{ {members}u8 nothing; }} Inputs;\n\n\
             INLINE void load_inputs(Inputs* inputs, const Arguments* arguments, u64 start, u32 size, \
             LOCAL uint4* stage) {{\n{loads}}}\n\n",
            runs.join("\n"),
        )
    }

    fn read_ahead(&self) -> String {
        let hints: String = self
            .streams
            .iter()
            .map(|(name, _)| format!("    READ_AHEAD(arguments->{name} + start, size);\n"))
            .collect();
        format!(
            "INLINE void read_ahead(const Arguments* arguments, u64 start, u64 size) {{\n{hints}}}\n\n"
        )
    }
}
