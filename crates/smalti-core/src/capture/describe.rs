//! From live objects to the numbers and plain data of a script.

use std::any::Any;
use std::collections::HashMap;
use std::sync::Arc;

use super::Memory;
use super::script::{self, Bound, Bytes, Function, Pipeline, Resource, Script, State, Value};
use crate::command::site::{Scope, Site, Stack};
use crate::error::Name;
use crate::resource::hazards::{Mode, Uses};
use crate::resource::notes::{Note, Notes};
use crate::resource::storage::{Region, Storage};
use crate::resource::{Binding, BindingType};
use crate::runtime::RuntimeShader;
use crate::texture::BoundTexture;
use crate::{Image, RateMapDescriptor, SamplerDescriptor, Texture};

type Regions = Vec<(Bytes, Region)>;

#[derive(Clone, Default)]
pub(crate) struct Describer {
    pub(super) script: Script,
    pub(super) stacks: Vec<Arc<Stack>>,
    pub(super) shaders: Vec<Arc<dyn RuntimeShader>>,
    pub(super) memory: Vec<Memory>,
    /// The number of each object, by its address. It is kept alive, so that no other gets that address.
    known: HashMap<usize, (usize, Arc<dyn Any + Send + Sync>)>,
    /// Programs may make equal pipelines again and again.
    pipelines: HashMap<String, usize>,
}

impl Describer {
    /// The number that `add` gave an object when it was first seen.
    pub fn once<T: Any + Send + Sync>(&mut self, object: &Arc<T>, add: impl FnOnce(&mut Self) -> usize) -> usize {
        let address = Arc::as_ptr(object).addr();
        self.known.get(&address).map(|known| known.0).unwrap_or_else(|| {
            let number = add(self);
            self.known.insert(address, (number, object.clone()));
            number
        })
    }

    pub fn site(&mut self, site: &Site) -> script::Site {
        let (scope, stack) = site.0.as_ref().expect("the commands of a captured command buffer have sites");
        script::Site { scope: self.scope(scope), stack: push(&mut self.stacks, stack.clone()) }
    }

    fn scope(&mut self, scope: &Arc<Scope>) -> usize {
        self.once(scope, |this| {
            let parent = scope.parent.as_ref().map(|parent| this.scope(parent));
            let kind = scope.kind.clone();
            let label = scope.label.clone();
            push(&mut this.script.scopes, script::Scope { parent, kind, label })
        })
    }

    fn resource(&mut self, storage: &Arc<Storage>) -> usize {
        self.once(storage, |this| {
            this.memory.push(Memory { storage: storage.clone(), texture: None });
            let resource = Resource { label: label(&storage.name), bytes: storage.len(), texture: None, pool: None };
            push(&mut this.script.resources, resource)
        })
    }

    pub fn bytes(&mut self, region: &Region) -> Bytes {
        Bytes { resource: self.resource(&region.storage), start: region.bytes.start, end: region.bytes.end }
    }

    pub fn texture(&mut self, texture: &Texture) -> usize {
        let pool = texture.0.sparse.as_ref().map(|sparse| self.bytes(&sparse.pool.memory()).resource);
        let number = self.resource(&texture.0.storage);
        let resource = &mut self.script.resources[number];
        resource.texture = Some(texture.0.descriptor.clone());
        resource.pool = pool;
        self.memory[number].texture = Some(texture.clone());
        number
    }

    pub fn image(&mut self, image: &Image) -> script::Image {
        script::Image { resource: self.texture(&image.texture), level: image.level, slice: image.slice }
    }

    pub fn function(&mut self, stage: &str, kind: &BindingType) -> Function {
        let (name, runtime) = match kind {
            BindingType::Rust { shader, .. } => ((*shader).into(), None),
            BindingType::Runtime(shader) => {
                let known = self.shaders.iter().position(|known| Arc::ptr_eq(known, shader));
                (
                    shader.interface().name.clone(),
                    Some(known.unwrap_or_else(|| push(&mut self.shaders, shader.clone()))),
                )
            }
        };
        Function { stage: stage.into(), name, runtime }
    }

    pub fn pipeline(&mut self, name: &Name, pipeline: Pipeline) -> usize {
        let pipeline = Pipeline { label: label(name), ..pipeline };
        let list = &mut self.script.pipelines;
        *self.pipelines.entry(format!("{pipeline:?}")).or_insert_with(|| push(list, pipeline))
    }

    pub fn state(&mut self, state: State) -> usize {
        push(&mut self.script.states, state)
    }

    /// The state of a dispatch, which has one stage.
    pub fn kernel(&mut self, name: &Name, stage: &str, kind: &BindingType, binding: &Option<Binding>) -> usize {
        let pipeline = Pipeline { functions: vec![self.function(stage, kind)], ..Pipeline::default() };
        let pipeline = self.pipeline(name, pipeline);
        let bindings = vec![self.binding(binding)];
        self.state(State { pipeline, bindings, ..State::default() })
    }

    pub fn binding(&mut self, binding: &Option<Binding>) -> Option<usize> {
        binding.as_ref().map(|binding| self.once(&binding.0, |this| this.list(&|uses| binding.declare(uses))))
    }

    /// Adds the list of what some bindings declare.
    fn list(&mut self, declare: &dyn Fn(&mut Uses)) -> usize {
        let notes = Notes::of(declare).into_iter();
        let bound = notes.map(|(name, note)| Bound { name, value: self.value(note) }).collect();
        push(&mut self.script.bindings, bound)
    }

    fn value(&mut self, note: Note) -> Value {
        match note {
            Note::Buffer { region, element, stride, is_writable } => {
                Value::Buffer { bytes: self.bytes(&region), element, stride, is_writable }
            }
            Note::Constant { element, bytes } => Value::Constant { element, bytes },
            Note::Arguments { name, table, declare } => {
                Value::Arguments { label: label(&name), bindings: self.once(&table, |this| this.list(&*declare)) }
            }
            Note::Object(object) => self.object(&*object),
        }
    }

    fn object(&mut self, object: &dyn Any) -> Value {
        if let Some(&BoundTexture { ref texture, ref levels, slice, is_writable }) = object.downcast_ref() {
            Value::Texture { resource: self.texture(texture), levels: levels.clone(), slice, is_writable }
        } else if let Some(sampler) = object.downcast_ref::<SamplerDescriptor>() {
            Value::Sampler(sampler.clone())
        } else {
            let map = object.downcast_ref::<RateMapDescriptor>();
            Value::RateMap(map.expect("a bound object is a texture, a sampler or a rate map").clone())
        }
    }

    /// What must be copied before a pass, and what after it.
    pub(super) fn regions(&mut self, uses: &Uses, overwritten: &[Region]) -> (Regions, Regions) {
        let overwritten: Vec<_> = overwritten.iter().map(|region| self.bytes(region)).collect();
        let mut read = Regions::new();
        let mut written = Regions::new();
        for (region, mode) in uses.regions() {
            // Commands declare only the pool of a sparse texture, and reach it through the page table.
            let sparse = self.memory.iter().filter_map(|memory| memory.texture.as_ref()?.0.sparse.as_ref());
            let tables = sparse.filter(|sparse| sparse.pool.memory().overlaps(&region));
            let tables: Vec<_> = tables.map(|sparse| sparse.table.clone()).collect();
            let tables: Regions = tables.into_iter().map(|table| (self.bytes(&table), table)).collect();
            written.extend(tables.iter().filter(|_| mode != Mode::Read).cloned());
            read.extend(tables);
            let at = self.bytes(&region);
            read.extend((!overwritten.contains(&at)).then(|| (at, region.clone())));
            written.extend((mode != Mode::Read).then_some((at, region)));
        }
        read.sort_by_key(|(at, _)| *at);
        written.sort_by_key(|(at, _)| *at);
        (read, written)
    }
}

fn push<T>(list: &mut Vec<T>, item: T) -> usize {
    list.push(item);
    list.len() - 1
}

/// The label in a name. Control characters stay escaped.
fn label(name: &Name) -> String {
    let quoted = name.0.split_once('`').and_then(|(_, rest)| rest.strip_suffix('`')).unwrap_or_default();
    let parts = quoted.split(r"\\").map(|part| part.replace("\\\"", "\"").replace(r"\'", "'"));
    parts.collect::<Vec<_>>().join(r"\")
}
