//! Choosing an adapter, and what it can do.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock};

use smalti_scene::{Error, RendererKind, Settings};
use wgpu::{
    Adapter, Backends, DeviceDescriptor, DeviceType, DownlevelFlags, ErrorFilter, ExperimentalFeatures, Features,
    Instance, InstanceDescriptor, InstanceFlags, Limits, TextureFormat,
};

use crate::supported;

pub(crate) const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;

/// What every shader of the back end assumes.
const NEEDS: [(DownlevelFlags, &str); 3] = [
    (DownlevelFlags::VERTEX_STORAGE, "storage buffers in vertex shaders"),
    (DownlevelFlags::FRAGMENT_WRITABLE_STORAGE, "storage buffers in fragment shaders"),
    (DownlevelFlags::MULTISAMPLED_SHADING, "shading of single samples"),
];

/// An open adapter. Clones share it.
#[derive(Clone, Debug)]
pub struct Gpu {
    pub(crate) device: wgpu::Device,
    pub(crate) queue: wgpu::Queue,
    pub(crate) limits: Limits,
    adapter: Adapter,
    name: String,
    /// Why the device was lost, if it was.
    loss: Arc<OnceLock<String>>,
}

impl Gpu {
    /// Opens the most capable adapter whose [`name`](Self::name) contains `wanted`, in any case.
    pub fn open(wanted: Option<&str>) -> Result<Self, Error> {
        Self::with_limits(wanted, |_| ())
    }

    /// The same for tests, as if the adapter had lower limits. Without task groups, it has no mesh shaders.
    #[doc(hidden)]
    pub fn with_limits(wanted: Option<&str>, lower: impl FnOnce(&mut Limits)) -> Result<Self, Error> {
        let adapter = choose(wanted.unwrap_or_default())?;
        let name = name_of(&adapter);
        let mut limits = adapter.limits();
        let flags = adapter.get_downlevel_capabilities().flags;
        if let Some((_, missing)) = NEEDS.iter().find(|(flag, _)| !flags.contains(*flag)) {
            return Err(Error::Gpu(format!("the adapter {name} has no {missing}")));
        }
        lower(&mut limits);
        let mut useful = Features::TEXTURE_ADAPTER_SPECIFIC_FORMAT_FEATURES | Features::PIPELINE_STATISTICS_QUERY;
        useful.set(Features::EXPERIMENTAL_MESH_SHADER, limits.max_task_workgroup_total_count > 0);
        let descriptor = DeviceDescriptor {
            required_features: adapter.features() & useful,
            required_limits: limits.clone(),
            #[allow(unsafe_code)]
            // SAFETY: wgpu asks for this token because its mesh shaders may have bugs. Only this crate's shaders run.
            experimental_features: unsafe { ExperimentalFeatures::enabled() },
            ..DeviceDescriptor::default()
        };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor))
            .map_err(|cause| Error::Gpu(format!("cannot open the adapter {name}: {}", one_line(&cause))))?;
        let loss = Arc::new(OnceLock::new());
        let noted = loss.clone();
        device.set_device_lost_callback(move |reason, message| drop(noted.set(format!("{reason:?} {message}"))));
        Ok(Self { device, queue, limits, adapter, name, loss })
    }

    /// The adapter, with its API and its driver.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Checks that the adapter can draw with this renderer and these settings.
    pub fn admits(&self, renderer: RendererKind, settings: &Settings) -> Result<(), Error> {
        self.admits_renderer(renderer)?;
        supported::check_options(settings)?;
        let times = if settings.outputs.color { settings.super_resolution } else { 1 };
        self.admits_size("the picture", settings.size.map(|side| side.saturating_mul(times)))?;
        let formats = [picture_format(settings), DEPTH_FORMAT].map(|format| self.format_features(format));
        let has = |&samples: &u32| formats.iter().all(|format| format.flags.sample_count_supported(samples));
        let counts: Vec<_> = [1, 2, 4, 8].into_iter().filter(has).map(|samples| samples.to_string()).collect();
        self.require(!settings.outputs.color || has(&settings.samples), || {
            format!("draws with {} samples, not {}", counts.join(" or "), settings.samples)
        })
    }

    pub(crate) fn admits_renderer(&self, renderer: RendererKind) -> Result<(), Error> {
        self.require(renderer == RendererKind::Standard || self.has(Features::EXPERIMENTAL_MESH_SHADER), || {
            "has no mesh shaders; the standard renderer (--renderer standard) needs none".into()
        })
    }

    pub(crate) fn admits_size(&self, what: &str, [width, height]: [u32; 2]) -> Result<(), Error> {
        let limit = self.limits.max_texture_dimension_2d;
        self.require(width.max(height) <= limit, || {
            format!("takes at most {limit} pixels on a side, and {what} has {width}x{height}")
        })
    }

    /// `lack` continues a sentence about the adapter.
    pub(crate) fn require(&self, holds: bool, lack: impl FnOnce() -> String) -> Result<(), Error> {
        if holds { Ok(()) } else { Err(Error::Gpu(format!("the adapter {} {}", self.name, lack()))) }
    }

    pub(crate) fn failure(&self, cause: &dyn std::fmt::Display) -> Error {
        Error::Gpu(format!("the adapter {} failed: {}", self.name, one_line(cause)))
    }

    /// Waits for all that was submitted.
    pub(crate) fn wait(&self) -> Result<(), Error> {
        self.check_loss()?;
        // If the device is lost during the wait, wgpu has no error for that, and panics.
        let polled = catch_unwind(AssertUnwindSafe(|| self.device.poll(wgpu::PollType::wait_indefinitely())));
        self.check_loss()?;
        polled.map_err(|_| self.failure(&"its device was lost"))?.map(drop).map_err(|cause| self.failure(&cause))
    }

    fn check_loss(&self) -> Result<(), Error> {
        self.loss
            .get()
            .map_or(Ok(()), |cause| Err(self.failure(&format_args!("its device was lost ({})", cause.trim()))))
    }

    pub(crate) fn has(&self, features: Features) -> bool {
        self.device.features().contains(features)
    }

    /// Whether shaders can use sample masks and multisampled textures. With wgpu 31 on OpenGL the former do not
    /// compile, and what is drawn into the latter is lost.
    pub(crate) fn exposes_samples(&self) -> bool {
        self.adapter.get_info().backend != wgpu::Backend::Gl
    }

    /// The most bytes in a buffer that shaders read whole.
    pub(crate) fn max_storage_bytes(&self) -> u64 {
        self.limits.max_buffer_size.min(self.limits.max_storage_buffer_binding_size)
    }

    /// Turns what wgpu would panic on into an error. It comes before the work's own, which it may have caused.
    pub(crate) fn guard<T>(&self, work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        self.check_loss()?;
        let filters = [ErrorFilter::Validation, ErrorFilter::Internal, ErrorFilter::OutOfMemory];
        let scopes = filters.map(|filter| self.device.push_error_scope(filter));
        let result = work();
        let errors: Vec<_> = scopes.into_iter().rev().filter_map(|scope| pollster::block_on(scope.pop())).collect();
        errors.first().map_or(result, |error| Err(self.failure(error)))
    }

    fn format_features(&self, format: TextureFormat) -> wgpu::TextureFormatFeatures {
        if self.has(Features::TEXTURE_ADAPTER_SPECIFIC_FORMAT_FEATURES) {
            self.adapter.get_texture_format_features(format)
        } else {
            format.guaranteed_format_features(self.device.features())
        }
    }
}

pub(crate) fn picture_format(settings: &Settings) -> TextureFormat {
    if settings.hdr { TextureFormat::Rgba16Float } else { TextureFormat::Rgba8UnormSrgb }
}

fn choose(wanted: &str) -> Result<Adapter, Error> {
    let is_wanted = |adapter: &&Adapter| name_of(adapter).to_lowercase().contains(&wanted.to_lowercase());
    let mut adapters = adapters_of(Backends::PRIMARY);
    // OpenGL is slow to start, so it is asked only if the others have no hardware to offer.
    let is_enough = |adapter: &Adapter| !wanted.is_empty() || adapter.get_info().device_type != DeviceType::Cpu;
    if !adapters.iter().filter(is_wanted).any(is_enough) {
        adapters.extend(adapters_of(Backends::GL));
    }
    let rank = |adapter: &&Adapter| {
        let kinds = [DeviceType::DiscreteGpu, DeviceType::IntegratedGpu, DeviceType::VirtualGpu, DeviceType::Other];
        let kind = kinds.iter().position(|&kind| kind == adapter.get_info().device_type).unwrap_or(kinds.len());
        (kind, !adapter.features().contains(Features::EXPERIMENTAL_MESH_SHADER))
    };
    adapters.iter().filter(is_wanted).min_by_key(rank).cloned().ok_or_else(|| {
        Error::Gpu(if adapters.is_empty() {
            "there is no GPU adapter: no Vulkan, Metal, Direct3D 12 or OpenGL driver offers one".into()
        } else {
            let names: Vec<_> = adapters.iter().map(name_of).collect();
            format!("no GPU adapter has {wanted:?} in its name; there is {}", names.join(", and "))
        })
    })
}

fn adapters_of(backends: Backends) -> Vec<Adapter> {
    let backends = backends & Instance::enabled_backend_features();
    let flags = InstanceFlags::empty().with_env();
    let descriptor = InstanceDescriptor { backends, flags, ..InstanceDescriptor::new_without_display_handle() };
    pollster::block_on(Instance::new(descriptor).enumerate_adapters(backends))
}

fn name_of(adapter: &Adapter) -> String {
    let info = adapter.get_info();
    let api = if info.backend == wgpu::Backend::Gl { "OpenGL".into() } else { format!("{:?}", info.backend) };
    one_line(&format_args!("{} [{api} {}]", info.name, info.driver_info))
}

fn one_line(text: &dyn std::fmt::Display) -> String {
    text.to_string().split_whitespace().collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::Gpu;

    #[test]
    fn a_lost_device_is_an_error() {
        let gpu = match Gpu::open(Some("llvmpipe")) {
            Ok(gpu) => gpu,
            Err(cause) => {
                assert!(std::env::var_os("SMALTI_REQUIRE_LAVAPIPE").is_none(), "{cause}");
                // Past the test harness, which would hide it.
                return writeln!(std::io::stderr(), "skipped a_lost_device_is_an_error: {cause}").unwrap();
            }
        };
        gpu.wait().unwrap();
        gpu.device.destroy();
        for result in [gpu.wait(), gpu.wait(), gpu.guard(|| Ok(()))] {
            assert!(result.unwrap_err().to_string().contains("its device was lost"));
        }
    }
}
