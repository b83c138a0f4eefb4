use crate::folder::Folder;

const GOOD: &str = "@compute @workgroup_size(1) fn work() {}\n@fragment fn paint() {}";
const BAD: &str = "@compute @workgroup_size(1)\nfn work() { let x = missing; }";

#[test]
fn check_lists_entry_points_and_shows_errors_with_a_caret() {
    let folder = Folder::new();
    folder.write("good.wgsl", GOOD);
    folder.write("bad.wgsl", BAD);
    let output = folder.run("shader check bad.wgsl absent.wgsl good.wgsl");
    let errors = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(1));
    assert_eq!(String::from_utf8_lossy(&output.stdout), "good.wgsl: @compute work, @fragment paint\n");
    for part in ["error: bad.wgsl:2:21: ", "let x = missing;", " ^^^^^^^", "error: absent.wgsl: "] {
        assert!(errors.contains(part), "{errors}");
    }
}

#[test]
fn built_library_loads_until_it_is_damaged() {
    let folder = Folder::new();
    folder.write("good.wgsl", GOOD);
    folder.succeed("shader build good.wgsl");
    assert_eq!(folder.succeed("shader check good.smaltilib"), "good.smaltilib: @compute work, @fragment paint\n");
    let mut bytes = folder.read("good.smaltilib");
    bytes[30] ^= 1;
    folder.write("good.smaltilib", bytes);
    let output = folder.run("shader check good.smaltilib");
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("good.smaltilib: the shader library is damaged"));
}

#[test]
fn build_writes_nothing_for_a_bad_shader_or_over_its_input() {
    let folder = Folder::new();
    folder.write("good.wgsl", GOOD);
    folder.write("bad.wgsl", BAD);
    assert_eq!(folder.run("shader build bad.wgsl").status.code(), Some(1));
    assert_eq!(folder.run("shader build good.wgsl -o good.wgsl").status.code(), Some(2));
    assert_eq!(folder.names(), ["bad.wgsl", "box.obj", "good.wgsl"]);
    assert_eq!(folder.read("good.wgsl"), GOOD.as_bytes());
}
