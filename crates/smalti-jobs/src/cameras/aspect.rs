//! Notices a size that distorts a calibrated camera's view.

use super::{ViewKind, Views};

impl Views {
    /// A warning, if the stated size has another aspect ratio than a camera's intrinsics are for.
    pub(crate) fn stretch_warning(&self, size: [u32; 2]) -> Option<String> {
        let ViewKind::Posed(all) = &self.kind else { return None };
        let calibrated = all.iter().map(|one| &one.entry).filter(|one| one.intrinsics.is_some() && !one.orthographic);
        let own = calibrated.filter_map(|entry| entry.size).find(|&own| self.size_is_stated && stretches(own, size))?;
        let [width, height] = size;
        let [own_width, own_height] = own;
        let fitting_height = (f64::from(width) * f64::from(own_height) / f64::from(own_width)).round().max(1.0);
        Some(format!(
            "a size of {width}x{height} stretches the view of a camera that is calibrated for {own_width}x{own_height}; \
             {width}x{fitting_height} keeps its aspect ratio"
        ))
    }
}

/// Whether the ratios differ by more than rounding either side to whole pixels explains.
fn stretches([own_width, own_height]: [u32; 2], [width, height]: [u32; 2]) -> bool {
    let difference = (u64::from(width) * u64::from(own_height)).abs_diff(u64::from(height) * u64::from(own_width));
    difference >= u64::from(own_width.max(own_height))
}
