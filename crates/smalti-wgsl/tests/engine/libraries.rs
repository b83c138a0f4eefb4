use smalti_wgsl::{FunctionDescriptor, Library, Stage};

use crate::support::*;

const TEXT: &str = "@id(7) override step = 2u; override start: u32;
    @compute @workgroup_size(4) fn count(@builtin(local_invocation_index) at: u32) { data[at] = at * step; }
    @compute @workgroup_size(1) fn first() { data[0] = start; }
    @fragment fn paint() {}";

fn counted(library: &Library, descriptor: impl Into<FunctionDescriptor>) -> Vec<u32> {
    run(&device(), &library.function(descriptor).unwrap(), &[0; 4], 4).unwrap()
}

fn bytes() -> Vec<u8> {
    library(&format!("{DATA}{TEXT}")).to_bytes()
}

fn with_checksum(mut bytes: Vec<u8>) -> Vec<u8> {
    let checksum = crc32fast::hash(&bytes[16..]);
    bytes[12..16].copy_from_slice(&checksum.to_le_bytes());
    bytes
}

#[test]
fn loaded_library_finds_functions_by_name_and_takes_overrides() {
    let library = Library::from_bytes("saved", &bytes()).unwrap();
    let expected = [("count", Stage::Compute), ("first", Stage::Compute), ("paint", Stage::Fragment)];
    assert!(library.entry_points().eq(expected));
    assert_eq!(counted(&library, "count"), [0, 2, 4, 6]);
    assert_eq!(counted(&library, FunctionDescriptor::new("count").constant("step", 3)), [0, 3, 6, 9]);
    assert_eq!(counted(&library, FunctionDescriptor::new("count").constant("7", 5)), [0, 5, 10, 15]);
    assert_eq!(counted(&library, FunctionDescriptor::new("first").constant("start", 8)), [8, 0, 0, 0]);
    assert_mentions(library.function("first").unwrap_err(), &["test.wgsl", "`first`", "start"]);
    assert_mentions(library.function(FunctionDescriptor::new("count").constant("stpe", 1)).unwrap_err(), &["stpe"]);
    assert_mentions(library.function("cuont").unwrap_err(), &["no entry point `cuont`", "`count`, `first`"]);
}

#[test]
fn library_of_version_1_still_runs() {
    let library = Library::from_bytes("sample", include_bytes!("sample-v1.smaltilib")).unwrap();
    assert_eq!(library.source().text, include_str!("sample.wgsl"));
    assert_eq!(counted(&library, "collatz"), [0, 1, 7, 2]);
}

#[test]
fn included_library_is_the_one_in_the_build_scripts_folder() {
    // This crate has no build script, so `OUT_DIR` is given its value here.
    macro_rules! env {
        ("OUT_DIR") => {
            "."
        };
    }
    let library = smalti_wgsl::include_library!("sample-v1").unwrap();
    assert_eq!(counted(&library, "collatz"), [0, 1, 7, 2]);
}

#[test]
fn library_of_another_compiler_is_compiled_again_from_its_source() {
    let mut bytes = bytes();
    let version = bytes.windows(TEXT.len()).position(|window| window == TEXT.as_bytes()).unwrap() + TEXT.len();
    bytes.truncate(version);
    bytes.extend(b"\x059.9/9 and code of which nothing is known");
    assert_eq!(counted(&Library::from_bytes("later", &with_checksum(bytes)).unwrap(), "count"), [0, 2, 4, 6]);
}

#[test]
fn library_with_any_byte_changed_or_cut_off_is_refused() {
    let bytes = bytes();
    for at in 0..bytes.len() {
        let mut changed = bytes.clone();
        changed[at] ^= 1 << (at % 8);
        assert_mentions(Library::from_bytes("changed", &changed).unwrap_err(), &["changed: ", "shader library"]);
        assert_mentions(Library::from_bytes("cut", &bytes[..at]).unwrap_err(), &["cut: ", "shader library"]);
    }
}

#[test]
fn code_that_reaches_outside_its_registers_is_refused_despite_a_right_checksum() {
    let mut compiled = smalti_wgsl_compiler::library::Compiled::from_bytes("saved", &bytes()).unwrap();
    let program = compiled.entries[0].program.as_mut().unwrap();
    program.body[0].operands[0].row = program.register_rows;
    let library = Library::from_bytes("saved", &compiled.to_bytes()).unwrap();
    assert_mentions(library.function("count").unwrap_err(), &["damaged"]);
}

#[test]
fn errors_show_file_line_and_caret() {
    assert_mentions(refusal("fn f() {\n  let x = 1 +;\n}"), &["test.wgsl:2:14: ", "let x = 1 +;", "^"]);
    assert_mentions(refusal("fn f() -> u32 {\n  return 1u * vec2f();\n}"), &["test.wgsl:2:", "^^^"]);
    assert_mentions(refusal("enable f16;"), &["test.wgsl:1:8: ", "f16"]);
    assert_mentions(refusal("@fragment fn f() -> @location(1) f32 {\nreturn 1; }"), &["test.wgsl:2:", "@location(0)"]);
    assert!(!refusal("fn f() { \x1b[2J }").contains('\x1b'));
}

#[test]
fn shaders_too_large_to_run_are_refused() {
    let doubling: String = (1..40).map(|at| format!("fn f{at}() {{ f{0}(); f{0}(); }}", at - 1)).collect();
    let main = |declarations: &str, body: &str| {
        format!("{DATA}{declarations} @compute @workgroup_size(64) fn main() {{ {body} }}")
    };
    assert_mentions(refusal(&main(&format!("fn f0() {{}} {doubling}"), "f39();")), &["operations"]);
    assert_mentions(refusal(&main("var<private> huge: array<u32, 100000000>;", "huge[data[0]] = 1;")), &["MiB"]);
    assert_mentions(
        refusal(&main("var<workgroup> a: array<u32, 100000>;", "let b = a; data[0] = b[data[1]];")),
        &["limit"],
    );
    assert_mentions(refusal("@compute @workgroup_size(64, 64) fn main() {}"), &["4096 threads"]);
}

fn kernel_of(declarations: &str, body: &str) -> String {
    format!("{DATA}{declarations} @compute @workgroup_size(1) fn main() {{ let a = data[0];\n{body} }}")
}

#[test]
fn chains_that_would_overflow_the_stack_are_refused_with_their_place() {
    for (link, end) in
        [("a + ", "a"), ("a /* ; /* , */ ; */ + // ; \r", "a"), ("array<u32, 1>(a)[0] + ", "a"), ("~", "a"), ("(", "a")]
    {
        let text = kernel_of("", &format!("data[0] = {}{end};", link.repeat(30_000)));
        assert_mentions(refusal(&text), &["test.wgsl:3:", "over 1024 operators"]);
    }
    let in_brackets = (0..40).fold("a".into(), |inner: String, _| format!("({inner}{})", " + a".repeat(900)));
    for body in [
        format!("data[0] = {in_brackets};"),
        format!("data[0] = vec2(a){}.x;", ".xy".repeat(30_000)),
        "if a == 1 { data[0] = 2; } else ".repeat(30_000) + "{}",
    ] {
        assert_mentions(refusal(&kernel_of("", &body)), &["test.wgsl:3:", "over 1024 operators"]);
    }
    let entries: String = (0..1025).map(|at| format!("@fragment fn f{at}() {{}}")).collect();
    assert_mentions(refusal(&entries), &["1025 entry points; the limit is 1024"]);
}

#[test]
fn long_lists_and_chains_within_the_limit_run() {
    let result = |text: String| run(&device(), &library(&text).function("main").unwrap(), &[3], 1).unwrap()[0];
    assert_eq!(result(kernel_of("", &format!("data[0] = {}a;", "a + ".repeat(999)))), 3_000);
    let table: String = (0..1_200).map(|at| format!("vec2<i32>(-1, -{at}), ")).collect();
    assert_eq!(result(kernel_of(&format!("const table = array({table});"), "data[0] = u32(-table[a + 1].y);")), 4);
    let branches: String = (0..900).map(|_| "if false {} else ").collect();
    assert_eq!(result(kernel_of("", &format!("{}{branches} {{ data[0] = 8; }}", "if !true {} ".repeat(1_100)))), 8);
}

/// The test runs itself again as the build script, to see what that tells Cargo.
#[test]
fn build_script_writes_a_library_or_fails_the_build() {
    const SHADER: &str = "SMALTI_TEST_SHADER";
    if let Some(path) = std::env::var_os(SHADER) {
        return smalti_wgsl_compiler::build(path);
    }
    let folder = tempfile::tempdir().unwrap();
    let build = |name: &str, text: &str| {
        let path = folder.path().join(name);
        let test = std::thread::current();
        std::fs::write(&path, text).unwrap();
        let mut script = std::process::Command::new(std::env::current_exe().unwrap());
        script.args(["--exact", test.name().unwrap(), "--nocapture"]).env(SHADER, path).env("OUT_DIR", folder.path());
        String::from_utf8(script.output().unwrap().stdout).unwrap()
    };
    let told = build("good.wgsl", include_str!("sample.wgsl"));
    assert!(told.contains("cargo::rerun-if-changed=") && !told.contains("cargo::error"), "{told}");
    assert_eq!(counted(&Library::open(folder.path().join("good.smaltilib")).unwrap(), "collatz"), [0, 1, 7, 2]);
    assert_mentions(build("bad.wgsl", "fn f( {}"), &["\ncargo::error=", "bad.wgsl:1:7", "^"]);
    assert!(!folder.path().join("bad.smaltilib").exists());
}

#[test]
fn features_that_are_not_supported_are_refused_with_their_place() {
    for text in [
        "var<private> wide: u64;",
        "@group(0) @binding(0) var cubes: texture_cube_array<f32>;",
        "@group(0) @binding(0) var video: texture_external;",
        "@group(0) @binding(0) var<storage, read_write> sum: atomic<f32>;",
        "@group(0) @binding(0) var image: texture_storage_2d<r32uint, atomic>; fn f() { textureAtomicAdd(image, vec2(0), 1u); }",
        "@fragment fn f(@builtin(sample_index) sample: u32) {}",
        "@fragment fn f(@builtin(view_index) view: u32) {}",
        "@fragment fn f(@location(0) @interpolate(linear, sample) value: f32) {}",
        "@fragment @early_depth_test(force) fn f() {}",
        "enable dual_source_blending;",
        "enable wgpu_binding_array;",
        "enable wgpu_ray_query;",
        "enable draw_index; @vertex fn f(@builtin(draw_index) draw: u32) -> @builtin(position) vec4f { return vec4f(); }",
    ] {
        assert_mentions(format!("{}\nfor {text}", refusal(text)), &["test.wgsl:1:", "^"]);
    }
}
