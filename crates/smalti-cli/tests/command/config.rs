//! `--config` and `--viewpoint`.

use crate::folder::Folder;

const CONFIG: &str = r#"
size = [24, 16]
samples = 1
shading = "headlight"
no_cone_culling = true
frames = 3
viewpoint = ["door"]

[viewpoints.door]
eye = [5, 4, 9]
target = [0, 0.5, 0]
fov = 40

[viewpoints.roof]
eye = [0, 9, 1]
"#;

#[test]
fn a_config_file_stands_for_its_options() {
    let folder = Folder::new();
    folder.write("a.toml", CONFIG);
    folder.succeed("render box.obj --config a.toml -o {view}.png");
    folder.succeed("render box.obj --size 24x16 --samples 1 --shading headlight --eye 5,4,9 --target 0,0.5,0 --fov 40");
    assert_eq!(folder.picture("door.png"), folder.picture("box.png"));
    assert_eq!(folder.json("bench box.obj --config a.toml --json")["frames_ms"].as_array().unwrap().len(), 3);
}

#[test]
fn typed_options_replace_the_keys_that_they_repeat_or_exclude() {
    let folder = Folder::new();
    folder.write("a.toml", CONFIG);
    folder.succeed("render box.obj --size 9 --config a.toml --view top -o {view}.png");
    folder.succeed("render box.obj --config a.toml --viewpoint roof -o {view}.png");
    assert_eq!(folder.names(), ["a.toml", "box.obj", "roof.png", "top.png"]);
    assert_eq!(folder.picture("top.png").dimensions(), (9, 9));
}

#[test]
fn a_fault_in_a_config_file_is_blamed_on_it() {
    let folder = Folder::new();
    let faults = [
        ("sample = 1", "a.toml: line 1: `sample` is not an option"),
        ("config = 'a.toml'", "a.toml: line 1: `config` is not an option"),
        ("size = 8\nsamples =", "a.toml: line 2"),
        ("shading = 'toon'", "a.toml: line 1: `shading`: invalid value 'toon'"),
        ("edges = 1", "a.toml: line 1: `edges`: it is true or false"),
        ("size = 8\n\nsamples = 3\nedges = true", "a.toml: line 3: `samples`: there are 1, 2, 4 or 8 samples, not 3"),
        ("threads = 0", "a.toml: line 1: `threads`: "),
        ("output = 'a.tiff'", "a.toml: line 1: `output`: a.tiff: the extension"),
        ("target = [1, 2, 3]\neye = [1, 2, 3]", "a.toml: line 2: `eye`: --eye and --target are the same point"),
        ("size = 9000\nsuper-resolution = 2", "a.toml: line 2: `super-resolution`: "),
        ("\nversion = 2\nlenses = 1", "a.toml: line 2: its version is 2, which needs a later Smalti"),
        ("[viewpoints.a]\nlook = 1", "a.toml: line 2: unknown field `look`"),
        ("[viewpoints.a]\nsize = [0, 1]", "a.toml: line 1: viewpoint `a`: the size is 0x1"),
        ("viewpoint = 'a'\n[viewpoints.a]\nfov = 9", "a.toml: line 2: viewpoint `a`: it needs one pose"),
    ];
    for (text, cause) in faults {
        folder.write("a.toml", text);
        folder.fail("render box.obj --config a.toml", 1, cause);
    }
    folder.write("a.toml", "samples = 3");
    folder.fail("view box.obj --no-open --config a.toml", 1, "a.toml: line 1: `samples`");
    folder.write("a.toml", b"size = 8\n# caf\xe9");
    folder.fail("render box.obj --config a.toml", 1, "a.toml: line 2: the text is not UTF-8");
    folder.fail("render box.obj --config none.toml", 1, "none.toml");
    folder.write("a.toml", CONFIG);
    folder.fail("render box.obj --config a.toml --viewpoint cellar", 2, "there are door, roof");
    folder.fail("render box.obj --config a.toml --samples 3", 2, "error: there are 1, 2, 4 or 8");
}
