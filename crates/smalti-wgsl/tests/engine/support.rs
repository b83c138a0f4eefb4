use smalti::*;
use smalti_wgsl::{Function, FunctionDescriptor, Library, Resources, Source};

pub const DATA: &str = "@group(0) @binding(0) var<storage, read_write> data: array<u32>;\n";

pub fn device() -> Device {
    Device::new(&DeviceDescriptor::default().validation(true)).unwrap()
}

/// One for each SIMD level, with differing numbers of threads.
pub fn devices() -> Vec<Device> {
    let device = |(level, threads)| Device::new(&DeviceDescriptor::default().simd(level).threads(threads)).unwrap();
    SimdLevel::available().into_iter().zip(1..).map(device).collect()
}

pub fn library(text: &str) -> Library {
    Library::new(Source::new("test.wgsl", text)).unwrap()
}

pub fn refusal(text: &str) -> String {
    Library::new(Source::new("test.wgsl", text)).unwrap_err().to_string()
}

/// The function `main` of a text that has the buffer `data`.
pub fn kernel(text: &str, descriptor: impl FnOnce(FunctionDescriptor) -> FunctionDescriptor) -> Function {
    library(&format!("{DATA}{text}")).function(descriptor("main".into())).unwrap()
}

pub fn dispatch(
    device: &Device,
    function: &Function,
    resources: Resources,
    threads: impl Into<Grid>,
) -> Result<(), Error> {
    let mut commands = device.queue().command_buffer("test");
    let mut pass = commands.compute_pass("test");
    pass.set_pipeline(&device.compute_pipeline(&ComputePipelineDescriptor::new(function))?);
    pass.set_bindings(resources);
    pass.dispatch_threads(threads)?;
    drop(pass);
    commands.commit().wait()
}

/// What `data` holds afterward.
pub fn run(device: &Device, function: &Function, data: &[u32], threads: impl Into<Grid>) -> Result<Vec<u32>, Error> {
    let data = device.buffer("data", data)?;
    dispatch(device, function, Resources::new().with("data", &data), threads)?;
    Ok(data.to_vec())
}

#[track_caller]
pub fn assert_mentions(message: impl ToString, parts: &[&str]) {
    let message = message.to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{parts:?} are not all in:\n{message}");
}
