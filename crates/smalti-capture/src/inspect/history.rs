//! All that happened to one pixel in a render pass.

use super::runs::Word;
use super::{Grid, Steps, Texels};

/// The channels of each sample of each attachment.
pub type Values = Vec<Vec<[f64; 4]>>;

/// What one command did to a pixel.
#[derive(Debug)]
pub struct Touch {
    /// `None` for the load action.
    pub command: Option<usize>,
    /// Its fragments there, before any test.
    pub covered: u64,
    /// Those of them that would have been shaded if the pass had ended with it.
    pub shaded: u64,
    /// For each attachment, whether it changed.
    pub changed: Vec<bool>,
    /// What the pixel held afterwards.
    pub values: Values,
    /// The words of its imageblock afterwards, if the command changed them.
    pub imageblock: Option<Vec<f64>>,
}

impl Steps<'_> {
    /// The load action, and then each command that had a fragment at a pixel or changed it.
    pub fn history(&self, at: [u32; 2]) -> Option<Vec<Touch>> {
        let grid = Grid::pixel(self.target.size, at)?;
        let document = &self.capture.document;
        let pixel = at[1] * self.target.size[0] + at[0];
        let attachments = &self.target.attachments;
        let zeros = vec![Word::default(); document.pixel_words(attachments)];
        let decode = |words: &[Word]| {
            let of_attachment = |attachment: usize| {
                let mut texels = Texels::new(grid, document.texture(attachments[attachment].image));
                texels.set(0, &words[self.words_of(attachment)]);
                texels.decode()
            };
            (0..attachments.len()).map(of_attachment).collect()
        };
        let mut held = self.values(&self.target.loaded).value(pixel).unwrap_or(&zeros);
        let changed = vec![false; attachments.len()];
        let mut history =
            vec![Touch { command: None, covered: 0, shaded: 0, changed, values: decode(held), imageblock: None }];
        for (number, command) in self.pass.commands.iter().enumerate() {
            let [covered, shaded] =
                [&command.covered, &command.shaded].map(|runs| self.fragments(runs).count_at(pixel));
            let new = self.values(&command.changed).value(pixel).unwrap_or(held);
            let imageblock = self.imageblock_after(command, pixel);
            if covered > 0 || new != held || imageblock.is_some() {
                let differs = |attachment| new[self.words_of(attachment)] != held[self.words_of(attachment)];
                let changed = (0..attachments.len()).map(differs).collect();
                history.push(Touch {
                    command: Some(number),
                    covered,
                    shaded,
                    changed,
                    values: decode(new),
                    imageblock,
                });
            }
            held = new;
        }
        Some(history)
    }
}
