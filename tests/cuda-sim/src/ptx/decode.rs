//! Turns an opcode and its operands into operations.

use super::opcode::{Opcode, Type, single};
use super::{Address, CARRY, Function, LOCAL_WINDOW, Operation, Register, SHARED_WINDOW, SINK};
use super::{Shuffle, Space, Value, convert, float, integer};

pub enum Operand {
    Value(Value),
    /// In braces, or around a bar.
    Several(Vec<Value>),
    Address(Value, u64),
}

impl Operand {
    fn values(&self) -> Option<Vec<Value>> {
        match self {
            Operand::Value(value) => Some(vec![*value]),
            Operand::Several(values) => Some(values.clone()),
            Operand::Address(..) => None,
        }
    }

    fn registers(&self) -> Option<Vec<Register>> {
        let register = |value| {
            if let Value::Register(register) = value {
                Some(register)
            } else {
                None
            }
        };
        self.values()?.into_iter().map(register).collect()
    }

    fn address(&self, opcode: &mut Opcode) -> Option<Address> {
        let Operand::Address(base, offset) = *self else {
            return None;
        };
        // These only steer caches and ordering, which one thread at a time does not need.
        while opcode
            .one_of(&[
                "nc", "volatile", "v2", "v4", "ca", "cg", "cs", "relaxed", "gpu",
            ])
            .is_some()
        {}
        Some(Address {
            space: space(opcode),
            base,
            offset,
        })
    }
}

fn space(opcode: &mut Opcode) -> Space {
    match opcode.one_of(&["global", "const", "shared", "local", "param"]) {
        Some("global" | "const") => Space::Global,
        Some("shared") => Space::Shared,
        Some(_) => Space::Local,
        None => Space::Generic,
    }
}

fn padded<T: Copy, const N: usize>(items: &[T], filler: T) -> Option<[T; N]> {
    (items.len() <= N)
        .then(|| std::array::from_fn(|position| items.get(position).copied().unwrap_or(filler)))
}

fn sources<const N: usize>(operands: &[Operand]) -> Option<[Value; N]> {
    padded(
        &operands
            .iter()
            .map(Operand::values)
            .collect::<Option<Vec<_>>>()?
            .concat(),
        Value::Constant(0),
    )
}

/// `None` unless every part of the instruction is understood.
pub fn decode(text: &str, operands: &[Operand]) -> Option<Vec<Operation>> {
    let opcode = &mut Opcode::new(text);
    let ty = opcode.types.first().copied();
    let operation = match (opcode.name, operands) {
        ("ld" | "ldu", [to, from]) => Operation::Load(
            to.registers()?,
            from.address(opcode)?,
            ty?.size(),
            ty?.kind == 's',
        ),
        ("st", [to, from]) => Operation::Store(from.values()?, to.address(opcode)?, ty?.size()),
        ("atom", [to, place, rest @ ..]) => Operation::Atomic(
            to.registers()?[0],
            place.address(opcode)?,
            ty?.size(),
            sources(rest)?,
            atomic(opcode, ty?)?,
        ),
        ("red", [place, rest @ ..]) => Operation::Atomic(
            SINK,
            place.address(opcode)?,
            ty?.size(),
            sources(rest)?,
            atomic(opcode, ty?)?,
        ),
        ("exit", []) => Operation::Exit,
        ("trap", []) => Operation::Trap,
        ("bar", [mask]) if opcode.take("warp") && opcode.take("sync") => {
            Operation::WarpBarrier(mask.values()?[0])
        }
        ("bar" | "barrier", [Operand::Value(Value::Constant(0))]) if opcode.take("sync") => {
            Operation::Barrier
        }
        ("shfl", [to, rest @ ..]) if opcode.take("sync") => {
            let mode = match opcode.one_of(&["up", "down", "bfly", "idx"])? {
                "up" => Shuffle::Up,
                "down" => Shuffle::Down,
                "bfly" => Shuffle::Butterfly,
                _ => Shuffle::Index,
            };
            Operation::Shuffle(padded(&to.registers()?, SINK)?, mode, sources(rest)?)
        }
        ("mov", [to @ Operand::Several(_), from]) if opcode.modifiers.is_empty() => {
            let (parts, from) = (to.registers()?, sources(std::slice::from_ref(from))?);
            let width = ty?.bits as usize / parts.len();
            let part = |(position, &to)| {
                Operation::Compute(
                    [to, SINK],
                    from,
                    single(move |[a, ..]| a >> (position * width)),
                )
            };
            return Some(parts.iter().enumerate().map(part).collect());
        }
        ("mov", [to, Operand::Several(parts)]) => {
            let (count, part) = (
                parts.len(),
                Type {
                    kind: 'b',
                    bits: ty?.bits / parts.len() as u32,
                },
            );
            let pack = move |all: [u64; 4]| {
                all[..count]
                    .iter()
                    .rfold(0, |whole, value| whole << part.bits | value & part.mask())
            };
            Operation::Compute(
                [to.registers()?[0], SINK],
                sources(&operands[1..])?,
                single(pack),
            )
        }
        (_, [to, rest @ ..]) => {
            let (mut to, mut from) = (padded(&to.registers()?, SINK)?, sources::<4>(rest)?);
            if matches!(opcode.name, "addc" | "subc" | "madc") {
                from[3] = Value::Register(CARRY);
            }
            if opcode.take("cc") {
                to[1] = CARRY;
            }
            Operation::Compute(to, from, function(opcode, ty?)?)
        }
        _ => return None,
    };
    opcode.modifiers.is_empty().then(|| vec![operation])
}

fn function(opcode: &mut Opcode, ty: Type) -> Option<Function> {
    Some(match opcode.name {
        "mov" => single(|[a, ..]| a),
        "selp" => single(|[a, b, condition, _]| if condition & 1 == 1 { a } else { b }),
        "cvta" => {
            let window = match space(opcode) {
                Space::Shared => SHARED_WINDOW,
                Space::Local => LOCAL_WINDOW,
                _ => 0,
            };
            let shift = if opcode.take("to") {
                window.wrapping_neg()
            } else {
                window
            };
            single(move |[a, ..]| a.wrapping_add(shift))
        }
        "cvt" => convert::convert(opcode)?,
        "setp" => convert::compare(opcode, ty)?,
        _ if ty.kind == 'f' => float::function(opcode, ty)?,
        _ => integer::function(opcode, ty)?,
    })
}

fn atomic(opcode: &mut Opcode, ty: Type) -> Option<Function> {
    Some(
        match opcode.one_of(&["cas", "exch", "add", "min", "max", "and", "or", "xor"])? {
            "cas" => single(move |[old, expected, new, _]| {
                if (old ^ expected) & ty.mask() == 0 {
                    new
                } else {
                    old
                }
            }),
            "exch" => single(|[_, new, ..]| new),
            name => function(&mut Opcode::new(name), ty)?,
        },
    )
}
