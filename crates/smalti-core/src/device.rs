//! The device: a SIMD level and the threads that run it.

use std::any::Any;
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::{Name, Result};
use crate::lanes::Level;
use crate::setters::setters;
use crate::{SimdLevel, limits};

/// Unoptimised shaders keep every intermediate vector on the stack.
const STACK_BYTES: usize = 16 << 20;

/// The options of a [`Device`]. None of them changes a pixel.
#[derive(Clone, Debug, Default)]
pub struct DeviceDescriptor {
    label: String,
    threads: Option<usize>,
    simd: Option<SimdLevel>,
    validation: bool,
}

impl DeviceDescriptor {
    setters! {
        /// How many worker threads to use. The default is one for each core.
        threads: usize,
        /// The SIMD level. The default is the fastest that the processor has.
        simd: SimdLevel,
        /// Whether a primitive that leaves the bounds of its mesh group fails the command buffer. Slow.
        validation: bool,
    }
}

/// The processor, seen as a GPU. It makes every other object, and owns the threads that run commands.
///
/// Clones share the same threads. In a forked child process the device makes new ones.
#[derive(Clone)]
pub struct Device(Arc<DeviceState>);

struct DeviceState {
    name: Name,
    level: Level,
    threads: usize,
    validation: bool,
    pools: Mutex<Pools>,
    /// During a capture, the hook that the queues look for.
    capture: Mutex<Option<Box<dyn Any + Send>>>,
}

struct Pools {
    process: u32,
    workers: Option<Arc<ThreadPool>>,
    /// Completion handlers may wait for the workers, so they get a thread of their own.
    handlers: Option<Arc<ThreadPool>>,
}

impl Device {
    /// Makes a device. Fails if the processor lacks the SIMD level, or the system refuses the threads.
    pub fn new(descriptor: &DeviceDescriptor) -> Result<Self> {
        let name = Name::new("device", &descriptor.label);
        let available = SimdLevel::available();
        let simd = descriptor.simd.or(available.first().copied());
        let simd = simd.ok_or_else(|| name.invalid("this processor lacks the level that SMALTI_ONLY_SIMD built"))?;
        let level = Level::new(simd).ok_or_else(|| {
            let list: Vec<_> = available.iter().map(SimdLevel::to_string).collect();
            name.invalid(format!("this processor has no {simd}; it has {}", list.join(", ")))
        })?;
        let cores = || std::thread::available_parallelism().map_or(1, usize::from).min(limits::DEVICE_THREADS);
        let threads = descriptor.threads.unwrap_or_else(cores);
        name.require(threads > 0, || "the number of threads is 0; it needs at least one thread".into())?;
        name.at_most("the number of threads", threads, limits::DEVICE_THREADS)?;
        let pools = Mutex::new(Pools { process: std::process::id(), workers: None, handlers: None });
        let validation = descriptor.validation;
        let capture = Mutex::default();
        let device = Self(Arc::new(DeviceState { name, level, threads, validation, pools, capture }));
        device.workers()?;
        Ok(device)
    }

    /// The SIMD level that shaders run at.
    pub fn simd(&self) -> SimdLevel {
        self.0.level.name()
    }

    /// How many worker threads it has.
    pub fn threads(&self) -> usize {
        self.0.threads
    }

    /// Runs `work` on a worker thread, so that any `rayon` code in it uses this device's threads.
    ///
    /// `work` must not wait for a command buffer or for a resource in flight: it occupies a thread that they may need.
    /// It fails only if the threads cannot be started.
    pub fn install<R: Send>(&self, work: impl FnOnce() -> R + Send) -> Result<R> {
        Ok(self.workers()?.install(work))
    }

    pub(crate) fn level(&self) -> Level {
        self.0.level
    }

    pub(crate) fn validates(&self) -> bool {
        self.0.validation
    }

    pub(crate) fn capture(&self) -> &Mutex<Option<Box<dyn Any + Send>>> {
        &self.0.capture
    }

    pub(crate) fn workers(&self) -> Result<Arc<ThreadPool>> {
        self.pool(&mut self.pools().workers, self.0.threads)
    }

    pub(crate) fn handler_thread(&self) -> Result<Arc<ThreadPool>> {
        self.pool(&mut self.pools().handlers, 1)
    }

    fn pools(&self) -> MutexGuard<'_, Pools> {
        let mut pools = lock(&self.0.pools);
        if pools.process != std::process::id() {
            // The parent's threads do not exist here, so they cannot be told to end.
            std::mem::forget((pools.workers.take(), pools.handlers.take()));
            pools.process = std::process::id();
        }
        pools
    }

    fn pool(&self, slot: &mut Option<Arc<ThreadPool>>, threads: usize) -> Result<Arc<ThreadPool>> {
        if let Some(pool) = slot {
            return Ok(pool.clone());
        }
        let builder = ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES);
        let pool = builder.thread_name(|index| format!("smalti-{index}")).build();
        Ok(slot.insert(Arc::new(pool.map_err(|error| self.0.name.refused(error))?)).clone())
    }
}

impl fmt::Debug for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Device").field("simd", &self.simd()).field("threads", &self.threads()).finish_non_exhaustive()
    }
}

/// Locks whether or not a shader has panicked meanwhile: no lock here guards a half-made change across user code.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
