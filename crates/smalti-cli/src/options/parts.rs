//! Which parts of a model are drawn.

use std::ops::RangeInclusive;

use anyhow::{Context, Result, ensure};
use smalti_formats::{Instance, Model};
use smalti_scene::Outline;
use smalti_scene::export::Shapes;

use crate::cameras::NOTHING_TO_DRAW;

/// What starts a list of ids.
pub const IDS: &str = "id:";

#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct PartOptions {
    /// Leave out parts: by name, where * stands for any text, or by their ids in --ids, like id:3,7-9; repeatable.
    #[arg(long, value_name = "PARTS", value_parser = Selector::parse)]
    hide: Vec<Selector>,
    /// Draw only these parts, less those that --hide names; repeatable.
    #[arg(long, value_name = "PARTS", value_parser = Selector::parse)]
    isolate: Vec<Selector>,
}

#[derive(Clone)]
enum Selector {
    Name(String),
    Ids(Vec<RangeInclusive<usize>>),
}

/// Whether each part of a model is drawn.
#[derive(Clone, PartialEq)]
pub struct Shown(pub Vec<bool>);

impl PartOptions {
    /// Fails if a name or an id means no part.
    pub fn shown(&self, model: &Model) -> Result<Shown> {
        let mut shown = vec![self.isolate.is_empty(); part_count(model)];
        for (selectors, is_shown) in [(&self.isolate, true), (&self.hide, false)] {
            for selector in selectors {
                selector.find(&model.instances)?.into_iter().for_each(|part| shown[part as usize] = is_shown);
            }
        }
        Ok(Shown(shown))
    }
}

pub fn part_count(model: &Model) -> usize {
    model.instances.last().map_or(0, |last| last.part as usize + 1)
}

impl Shown {
    pub fn has(&self, instance: &Instance) -> bool {
        self.0[instance.part as usize]
    }

    /// Whether it is shorter to list the parts that are drawn.
    pub fn is_mostly_hidden(&self) -> bool {
        2 * self.0.iter().filter(|&&is_shown| is_shown).count() < self.0.len()
    }

    /// What cameras are framed on. Runs on rayon's current pool.
    pub fn outline(&self, model: &Model, shapes: &Shapes) -> Result<Outline> {
        let outline = if self.0.contains(&false) {
            ensure!(self.0.contains(&true), "there is nothing to draw: every part is hidden");
            shapes.outline(&model.instances.iter().filter(|one| self.has(one)).cloned().collect::<Vec<_>>())
        } else {
            shapes.outline(&model.instances)
        };
        outline.context(NOTHING_TO_DRAW)
    }
}

impl Selector {
    fn parse(text: &str) -> Result<Self, &'static str> {
        let Some(list) = text.strip_prefix(IDS) else { return Ok(Self::Name(text.into())) };
        let range = |text: &str| {
            let (first, last) = text.split_once('-').unwrap_or((text, text));
            let (first, last) = (first.trim().parse().ok()?, last.trim().parse().ok()?);
            (0 < first && first <= last).then_some(first..=last)
        };
        list.split(',').map(range).collect::<Option<_>>().map(Self::Ids).ok_or("ids count from 1, like id:3,7-9")
    }

    /// The part of each instance that it means.
    fn find(&self, instances: &[Instance]) -> Result<Vec<u32>> {
        match self {
            Self::Name(pattern) => {
                let named = instances.iter().filter(|instance| matches(pattern, &instance.name));
                let parts: Vec<_> = named.map(|instance| instance.part).collect();
                ensure!(!parts.is_empty(), "no part is named `{pattern}`; --metadata lists the names");
                Ok(parts)
            }
            Self::Ids(ranges) => {
                let last = ranges.iter().map(|range| *range.end()).max().unwrap_or(0);
                let count = instances.len();
                ensure!(last <= count, "there is no id {last}: the last is {count}");
                Ok(ranges.iter().cloned().flatten().map(|id| instances[id - 1].part).collect())
            }
        }
    }
}

fn matches(pattern: &str, name: &str) -> bool {
    let Some((start, rest)) = pattern.split_once('*') else { return pattern == name };
    let (middle, end) = rest.rsplit_once('*').unwrap_or(("", rest));
    let between = name.strip_prefix(start).and_then(|name| name.strip_suffix(end));
    between.and_then(|name| middle.split('*').try_fold(name, |name, piece| Some(name.split_once(piece)?.1))).is_some()
}
