use std::process::Command;

use super::*;

const INNER: &str = "
mod place {
    pub trait Sealed {}
    #[derive(Clone)] #[non_exhaustive] pub struct Size { pub width: u32, #[doc(hidden)] pub secret: u8 }
    pub struct Local<T>(pub T, std::rc::Rc<std::cell::Cell<u8>>);
    impl<T: Copy> Local<T> { pub fn size(&self, _: impl Into<u8>) -> Option<Size> { None } fn inside() {} }
    pub trait Draw: Sealed { type Out; fn draw(&mut self); }
}
pub use place::{Draw, Local, Size};
#[doc(hidden)] pub mod shared { pub enum Shape { Dot, Line(f32), Square { side: f32 } } }
pub fn left_out() {}
pub mod limits { pub const MOST: u8 = 4 * 2; #[doc(hidden)] pub fn hidden() {} }";

const OUTER: &str = r#"
pub use inner::{Draw, Local, limits::*};
#[cfg(feature = "shapes")] pub mod shapes { pub use inner::{shared::Shape, Size as Extent}; }
pub fn measure(_: &[inner::shared::Shape]) -> inner::Size { loop {} }"#;

#[test]
fn re_exports_are_listed_by_their_public_names_and_nothing_else_is() {
    let folder = tempfile::tempdir().unwrap();
    let run = |mut command: Command, name: &str, flags: &str| {
        command.args([&format!("{name}.rs"), "--edition=2024", "--crate-type=lib", "--cap-lints=allow"]);
        assert!(command.args(flags.split(' ')).current_dir(&folder).status().unwrap().success());
    };
    fs::write(folder.path().join("inner.rs"), INNER).unwrap();
    fs::write(folder.path().join("outer.rs"), OUTER).unwrap();
    run(Command::new("rustc"), "inner", "--emit=metadata");
    let mut crates = rustdoc::Crates::new();
    for (name, flags) in [("inner", "-L."), ("outer", r#"--extern=inner=libinner.rmeta --cfg=feature="shapes""#)] {
        run(rustdoc::unlocked("rustdoc".as_ref()), name, &format!("{} {flags}", rustdoc::JSON_FLAGS));
        match rustdoc::read(&folder.path().join(format!("doc/{name}.json"))).unwrap() {
            Ok(described) => crates.insert(name.into(), described),
            Err(mismatch) => return eprintln!("skipped: {mismatch}"),
        };
    }
    assert_eq!(
        Vec::from_iter(lines::of(&crates, "outer").unwrap()),
        [
            "Draw trait: _ [dyn]",
            "Draw::Out type",
            "Draw::draw fn(&mut self) [required]",
            "Local impl<T> Unpin for Local<T> where T: Unpin",
            "Local struct<T>(T, ..)",
            "Local::size fn(&self, impl Into<u8>) -> Option<shapes::Extent> [impl<T: Copy> Local<T>]",
            "MOST const: u8 = 8u8",
            "measure fn(&[shapes::Shape]) -> shapes::Extent",
            "shapes mod [feature shapes]",
            "shapes::Extent impl Clone + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe",
            "shapes::Extent struct {..} [non_exhaustive]",
            "shapes::Extent::width field: u32",
            "shapes::Shape enum {}",
            "shapes::Shape impl RefUnwindSafe + Send + Sync + Unpin + UnwindSafe",
            "shapes::Shape::Dot variant",
            "shapes::Shape::Line variant(f32)",
            "shapes::Shape::Square variant {}",
            "shapes::Shape::Square::side field: f32",
        ]
    );
}

#[test]
fn a_changed_line_is_both_lost_and_gained() {
    let now = ["a fn()", "b fn(u16)"].map(String::from).into();
    assert_eq!(changes("# note\na fn()\nb fn(u8)\n", &now), ["lost:   b fn(u8)", "gained: b fn(u16)"]);
}

#[test]
fn hidden_members_change_the_line_of_an_exhaustive_type_only() {
    let stored = "Open struct {..} [non_exhaustive]\nClosed struct {}\n";
    let written = |line: &str| super::as_stored(line.into(), stored);
    assert_eq!(written("Open struct {} [non_exhaustive]"), "Open struct {..} [non_exhaustive]");
    assert_eq!(written("Closed struct {..}"), "Closed struct {..}");
}
