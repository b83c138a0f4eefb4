//! The tree of build items, components and objects, and what a slicer's settings pass down it.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use glam::DAffine3;

use super::part::{ModelPart, Reference};
use super::slicer::{SlicerProject, SlicerSettings};
use crate::context::Context;
use crate::error::{Result, invalid};
use crate::geometry::{GraphNode, flatten};

/// What an object gets from the build item and the components that place it.
#[derive(Clone, Default)]
pub struct Inherited {
    /// Empty to keep its own.
    pub name: Arc<str>,
    /// From 1; 0 if none is stated.
    pub filament: u32,
    pub is_helper: bool,
    /// From 1; 0 for none.
    pub plate: u16,
    /// The place of the slicer's object among those of the build, from 1. Copies share it.
    pub slicer_object: u32,
}

/// A component or a build item.
struct Link {
    /// The node of the object whose component it is.
    owner: Option<usize>,
    stated: Inherited,
}

pub struct Hierarchy {
    /// One for each object, in the order of the parts, and then one for each link.
    pub nodes: Vec<GraphNode>,
    /// For each object, whether it is a helper wherever it is placed.
    helpers: Vec<bool>,
    links: Vec<Link>,
    roots: Vec<usize>,
}

impl Hierarchy {
    /// The first of `parts` is the root.
    pub fn new(parts: &[(String, ModelPart)], project: &SlicerProject, context: &Context) -> Result<Self> {
        let objects = || parts.iter().flat_map(|(key, part)| part.objects.iter().map(move |one| (key.as_str(), one)));
        let numbers: HashMap<_, _> = objects().map(|(key, object)| (key, object.id)).zip(0..).collect();
        let target = |from: &str, reference: &Reference| -> Result<usize> {
            let key = reference.part.as_deref().unwrap_or(from);
            let id = reference.id;
            let number = numbers.get(&(key, id)).copied();
            number.ok_or_else(|| invalid!("{from} refers to object {id}, which {key} does not have"))
        };
        let helpers: Vec<_> = objects().map(|(_, object)| object.is_helper).collect();
        let nodes = vec![GraphNode::default(); helpers.len()];
        let mut hierarchy = Self { nodes, helpers, links: Vec::new(), roots: Vec::new() };

        let (root_key, root) = &parts[0];
        for (number, (key, object)) in objects().enumerate() {
            let mut counts = Occurrences::default();
            for component in &object.components {
                let place = counts.next(component.id);
                let stated = if key == root_key {
                    of_component(project, object.id, component, place)
                } else {
                    Inherited::default()
                };
                let link = hierarchy.link(Link { owner: Some(number), stated }, component, target(key, component)?);
                hierarchy.nodes[number].children.push(link);
            }
        }

        let mut unplaced = Vec::new();
        if root.items.is_empty() {
            context.warn("nothing is placed in the build; drawing the objects where they are defined");
            let used: HashSet<usize> = hierarchy.nodes.iter().flat_map(|node| node.children.clone()).collect();
            let unused = root.objects.iter().enumerate().filter(|(number, _)| !used.contains(number));
            unplaced.extend(unused.map(|(_, one)| Reference { part: None, id: one.id, transform: DAffine3::IDENTITY }));
        }
        let mut counts = Occurrences::default();
        let mut slicer_objects = HashMap::new();
        for item in root.items.iter().chain(&unplaced) {
            let number = target(root_key, item)?;
            let settings = project.objects.get(&item.id);
            // PrusaSlicer writes a copy as an object without settings, whose one component is the original.
            let original = match root.objects.get(number).map(|object| &object.components[..]) {
                Some([only]) if settings.is_none() && only.part.is_none() => only.id,
                _ => item.id,
            };
            let next = slicer_objects.len() as u32 + 1;
            let stated = Inherited {
                name: name(settings),
                filament: filament(settings),
                is_helper: false,
                plate: project.plates.get(&(item.id, counts.next(item.id))).copied().unwrap_or(0),
                slicer_object: *slicer_objects.entry(original).or_insert(next),
            };
            let link = hierarchy.link(Link { owner: None, stated }, item, number);
            hierarchy.roots.push(link);
        }
        Ok(hierarchy)
    }

    /// Adds the link's node, and returns its number.
    fn link(&mut self, link: Link, reference: &Reference, target: usize) -> usize {
        self.links.push(link);
        self.nodes.push(GraphNode { parent_from_node: reference.transform, children: vec![target], instances: 0 });
        self.nodes.len() - 1
    }

    /// Visits each placement of an object, with the object's number.
    pub fn visit(
        &self,
        context: &Context,
        mut visit: impl FnMut(usize, &DAffine3, &Inherited) -> Result<()>,
    ) -> Result<()> {
        // The walk is depth first, so a link's owner was last visited on the way to it, and a link just before its object.
        let mut of_objects = vec![Inherited::default(); self.helpers.len()];
        let mut passed = Inherited::default();
        flatten(&self.nodes, &self.roots, context, |number, world| {
            if let Some(inherited) = of_objects.get_mut(number) {
                *inherited = Inherited { is_helper: passed.is_helper || self.helpers[number], ..passed.clone() };
                return visit(number, world, inherited);
            }
            let Link { owner, stated } = &self.links[number - of_objects.len()];
            passed = match owner.map(|owner| &of_objects[owner]) {
                None => stated.clone(),
                Some(above) => Inherited {
                    name: stated.name.clone(),
                    filament: if stated.filament > 0 { stated.filament } else { above.filament },
                    is_helper: stated.is_helper || above.is_helper,
                    ..*above
                },
            };
            Ok(())
        })
    }
}

/// What the slicer states for a component of the root part, which is the `place`th of its owner with that id.
fn of_component(project: &SlicerProject, owner: u32, component: &Reference, place: u32) -> Inherited {
    let sharing = project.components.get(&(owner, component.id)).map_or(&[][..], Vec::as_slice);
    let own = sharing.get(place as usize).or(sharing.last());
    let whole = project.objects.get(&owner);
    let original = project.objects.get(&component.id).filter(|_| component.part.is_none());
    Inherited {
        // Volumes that share a mesh go by one name, since a name must go on selecting the same parts.
        name: name(sharing.last().into_iter().chain(whole)),
        filament: filament(own.into_iter().chain(whole).chain(original)),
        is_helper: own.is_some_and(|own| own.is_helper),
        ..Inherited::default()
    }
}

/// The first name that is stated.
fn name<'a>(settings: impl IntoIterator<Item = &'a SlicerSettings>) -> Arc<str> {
    let mut names = settings.into_iter().map(|settings| &settings.name[..settings.name.floor_char_boundary(256)]);
    names.find(|name| !name.is_empty()).unwrap_or_default().into()
}

/// The first filament that is stated, or 0.
fn filament<'a>(settings: impl IntoIterator<Item = &'a SlicerSettings>) -> u32 {
    settings.into_iter().map(|settings| settings.filament).find(|&filament| filament > 0).unwrap_or(0)
}

/// Counts how often each id has come.
#[derive(Default)]
struct Occurrences(HashMap<u32, u32>);

impl Occurrences {
    /// How often it came before.
    fn next(&mut self, id: u32) -> u32 {
        *self.0.entry(id).and_modify(|count| *count += 1).or_insert(0)
    }
}
