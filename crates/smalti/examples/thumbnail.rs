//! From a model file to a picture: `cargo run -p smalti --example thumbnail -- assets/gearbox.glb`.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model = std::env::args_os().nth(1).ok_or("name a model file")?;
    let mut options = smalti::jobs::Options::default();
    options.outputs.output = Some("{name}.png".into());
    options.picture.size = Some([512, 512]);
    options.picture.ambient_occlusion = true;
    let rendered = smalti::jobs::render(model, &options)?;
    rendered.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    println!("{}", rendered.files[0].display());
    Ok(())
}
