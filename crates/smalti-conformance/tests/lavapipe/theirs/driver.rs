//! Finding lavapipe.

use std::io::Write;
use std::sync::LazyLock;

use wgpu::*;

/// If this environment variable is set, a missing driver fails the tests instead of skipping them.
const REQUIRE: &str = "SMALTI_REQUIRE_LAVAPIPE";

pub struct Lavapipe {
    pub device: Device,
    pub queue: Queue,
    pub shaders: ShaderModule,
}

impl Lavapipe {
    /// `None` if the calling test is to be skipped, which it says.
    pub fn get() -> Option<&'static Self> {
        static OPENED: LazyLock<Result<Lavapipe, String>> = LazyLock::new(Lavapipe::open);
        let skip = |reason: &&String| {
            assert!(std::env::var_os(REQUIRE).is_none(), "{REQUIRE} is set, and {reason}");
            let test = std::thread::current();
            #[expect(clippy::explicit_write, reason = "the test harness hides what `eprintln!` writes")]
            writeln!(std::io::stderr(), "skipped {}: {reason}", test.name().unwrap_or("a test")).unwrap();
        };
        OPENED.as_ref().inspect_err(skip).ok()
    }

    fn open() -> Result<Self, String> {
        let backends = Backends::VULKAN;
        let flags = InstanceFlags::empty();
        if !Instance::enabled_backend_features().contains(backends) {
            return Err("this platform has no Vulkan".into());
        }
        let instance =
            Instance::new(InstanceDescriptor { backends, flags, ..InstanceDescriptor::new_without_display_handle() });
        let adapters = pollster::block_on(instance.enumerate_adapters(backends));
        let adapter = adapters.iter().find(|adapter| adapter.get_info().name.starts_with("llvmpipe"));
        let adapter = adapter.ok_or("Mesa's lavapipe is not among the Vulkan drivers")?;
        let descriptor = DeviceDescriptor {
            required_features: Features::EXPERIMENTAL_MESH_SHADER | Features::DEPTH32FLOAT_STENCIL8 | Features::SUBGROUP | Features::CLIP_DISTANCES | Features::PRIMITIVE_INDEX | Features::TEXTURE_ADAPTER_SPECIFIC_FORMAT_FEATURES,
            required_limits: adapter.limits(),
            #[allow(unsafe_code)]
            // SAFETY: wgpu asks for this token because its mesh shaders may have bugs. Only these tests' shaders run.
            experimental_features: unsafe { ExperimentalFeatures::enabled() },
            ..DeviceDescriptor::default()
        };
        let opened = pollster::block_on(adapter.request_device(&descriptor));
        let (device, queue) = opened.map_err(|error| format!("lavapipe of Mesa 25 or later is needed: {error}"))?;
        let shaders = device.create_shader_module(include_wgsl!("shaders.wgsl"));
        Ok(Self { device, queue, shaders })
    }
}
