//! Which parts of a model are drawn.

use anyhow::Result;
use smalti_formats::Instance;

use crate::options::PartOptions;

/// For each part of a model, whether it is drawn.
#[derive(Clone, PartialEq)]
pub struct PartVisibility(pub Vec<bool>);

/// How many parts these instances, which are all of a model's, belong to.
pub fn part_count(instances: &[Instance]) -> usize {
    instances.last().map_or(0, |last| last.part as usize + 1)
}

impl PartVisibility {
    /// Fails if a name or an id means no part.
    pub fn new(options: &PartOptions, instances: &[Instance]) -> Result<Self> {
        let mut parts = vec![options.isolate.is_empty(); part_count(instances)];
        for (selectors, is_visible) in [(&options.isolate, true), (&options.hide, false)] {
            for selector in selectors {
                selector.find(instances)?.into_iter().for_each(|part| parts[part as usize] = is_visible);
            }
        }
        Ok(Self(parts))
    }

    /// Whether the instance is drawn.
    pub fn shows(&self, instance: &Instance) -> bool {
        self.0[instance.part as usize]
    }

    /// Whether it is shorter to list the parts that are drawn.
    pub fn is_mostly_hidden(&self) -> bool {
        2 * self.0.iter().filter(|&&is_visible| is_visible).count() < self.0.len()
    }
}
