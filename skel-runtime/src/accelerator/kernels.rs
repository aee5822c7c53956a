//! Builds each kernel once.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use skel_codegen::{Dialect, Kernel, Source};
use skel_device::Program;

use super::Accelerator;
use crate::{Error, Result, lock};

pub struct Built {
    pub source: Source,
    pub program: Box<dyn Program>,
}

/// Each entry has a lock of its own, so that one build holds up only those that wait for it.
pub type Kernels = Mutex<HashMap<Vec<usize>, Arc<Mutex<Option<Arc<Built>>>>>>;

impl Accelerator {
    /// The kernel that `key` identifies.
    pub(super) fn kernel(
        &self,
        key: Vec<usize>,
        describe: impl FnOnce() -> Kernel,
    ) -> Result<Arc<Built>> {
        let entry = lock(&self.kernels).entry(key).or_default().clone();
        let mut entry = lock(&entry);
        match &*entry {
            Some(built) => Ok(built.clone()),
            None => Ok(entry.insert(Arc::new(self.build(&describe())?)).clone()),
        }
    }

    fn build(&self, kernel: &Kernel) -> Result<Built> {
        let mut target = self.properties().target;
        loop {
            let source = kernel.print(&target)?;
            if source.uses_f64 && !self.properties().has_f64 {
                return Err(Error::Device {
                    device: self.properties().label.clone(),
                    message: format!(
                        "{} has no `f64`, which `{}` uses; compute in `f32`, or choose another device",
                        self.properties().name,
                        source.name
                    ),
                });
            }
            dump(&source, target.dialect)?;
            let program = self.device.build(&source).map_err(|error| self.error(error))?;
            self.counters.compilations.add(1);
            // A kernel that needs many registers allows fewer threads than its device does.
            if source.group <= program.max_group().max(1) {
                return Ok(Built { source, program });
            }
            target.max_group = program.max_group();
        }
    }
}

/// Saves the source in the folder that `SKEL_DUMP` names.
fn dump(source: &Source, dialect: Dialect) -> Result<()> {
    let Some(folder) =
        std::env::var_os("SKEL_DUMP").filter(|folder| !folder.is_empty()).map(PathBuf::from)
    else {
        return Ok(());
    };
    let mut hasher = DefaultHasher::new();
    source.text.hash(&mut hasher);
    let extension = if dialect == Dialect::Cuda { "cu" } else { "cl" };
    let path =
        folder.join(format!("{:.100}-{:08x}.{extension}", source.name, hasher.finish() as u32));
    crate::files::write_whole(&path, source.text.as_bytes())
        .map_err(|source| Error::Io { path, source })
}
