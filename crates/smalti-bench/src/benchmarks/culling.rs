//! The table of NVIDIA's CAD meshlet sample: what each stage of culling gains.

use anyhow::Result;

use super::{Bench, PLAIN};
use crate::report::{self, percent, time};
use crate::scenes::BenchScene;

/// The name of each column's picture, and its options.
const RENDERERS: [(&str, &str); 3] =
    [("standard", "--renderer standard"), ("object", "--no-primitive-culling"), ("primitive", "")];
/// The sample counts a normal as four attributes, and each extra vector as four more.
const ATTRIBUTES: [u32; 2] = [8, 24];
/// Three planes that keep about a fifth of the model's box.
const SECTIONS: [(&str, &str); 2] = [("", ""), (", clipped", "--clip-x 0.6 --clip-y 0.6 --clip-z 0.6")];
/// The standard renderer may settle a tie in depth the other way.
const MAX_TIED_SHARE: f64 = 1e-4;

pub fn table(bench: &mut Bench, scene: &BenchScene) -> Result<()> {
    let columns = ["", "Standard", "Object culling", "Object and per-primitive culling", "Pixels that differ"];
    report::table(&format!("Culling: {}", report::printable(&scene.name)), &columns)?;
    for attributes in ATTRIBUTES {
        for (clipped, section) in SECTIONS {
            let options = format!("{PLAIN} {section} --extra-attributes {}", attributes / 4 - 1);
            let times: [f64; 3] = bench.best_times(|column| {
                let (name, renderer) = RENDERERS[column];
                Ok(bench.draw_and_save(scene, &format!("{options} {renderer}"), name)?.median_ms)
            })?;
            let [standard, object, primitive] = RENDERERS.map(|(name, _)| bench.picture(name));
            let label = format!("{attributes} attributes{clipped}");
            let primitive = primitive?;
            let differing = [standard?.differing(&primitive, 0), object?.differing(&primitive, 0)];
            bench.check_difference(scene, &format!("{label}, standard renderer"), differing[0], MAX_TIED_SHARE);
            bench.check_difference(scene, &format!("{label}, object culling"), differing[1], 0.0);
            report::row(&[&[label][..], &times.map(time), &[percent(differing[0].max(differing[1]))]].concat())?;
        }
    }
    for (clipped, section) in SECTIONS {
        let counted = bench.draw(scene, &format!("{PLAIN} {section} --stats"))?;
        let all = counted.counter("primitives_total")?;
        // The standard renderer draws every triangle that there is.
        let output = [all, counted.counter("primitives_output")?, counted.counter("primitives_rasterized")?];
        let shares = output.map(|count| percent(count / all));
        report::row(&[&[format!("triangle output{clipped}")][..], &shares, &[String::new()]].concat())?;
    }
    Ok(())
}
