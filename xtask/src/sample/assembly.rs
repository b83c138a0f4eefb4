//! Parts, their materials, and the tree that places them.

use glam::{DQuat, DVec3};

use super::solid::Solid;

#[derive(Clone, Copy, PartialEq)]
pub struct Material {
    pub name: &'static str,
    /// Linear.
    pub color: [f64; 3],
    pub metallic: f64,
    pub roughness: f64,
}

const fn material(name: &'static str, color: [f64; 3], metallic: f64, roughness: f64) -> Material {
    Material { name, color, metallic, roughness }
}

// The colours differ in lightness as well as in hue, so that parts stay apart under a plain headlight.
pub const BLUE_ENAMEL: Material = material("Blue enamel", [0.015, 0.19, 0.42], 0.0, 0.35);
pub const RED_ENAMEL: Material = material("Red enamel", [0.78, 0.075, 0.03], 0.0, 0.35);
pub const CAST_IRON: Material = material("Cast iron", [0.085, 0.1, 0.125], 0.2, 0.6);
pub const BLACK_OXIDE: Material = material("Black oxide", [0.035, 0.04, 0.05], 0.5, 0.45);
pub const BRASS: Material = material("Brass", [0.92, 0.6, 0.16], 0.75, 0.38);
pub const COPPER: Material = material("Copper", [0.86, 0.36, 0.17], 0.75, 0.4);
pub const STEEL: Material = material("Ground steel", [0.58, 0.62, 0.68], 0.75, 0.42);
pub const CHROME: Material = material("Polished steel", [0.88, 0.9, 0.93], 0.8, 0.28);

pub struct Part {
    pub name: &'static str,
    pub solid: Solid,
    pub material: Material,
}

#[derive(Clone, Default)]
pub struct Node {
    pub name: String,
    pub part: Option<usize>,
    pub translation: DVec3,
    pub rotation: DQuat,
    pub children: Vec<Node>,
}

impl Node {
    pub fn group(name: &str, children: impl IntoIterator<Item = Self>) -> Self {
        Self { name: name.into(), children: children.into_iter().collect(), ..Self::default() }
    }

    pub fn at(self, translation: DVec3) -> Self {
        Self { translation, ..self }
    }

    pub fn at_z(self, z: f64) -> Self {
        self.at(DVec3::Z * z)
    }

    /// Turns it about z.
    pub fn turned(self, angle: f64) -> Self {
        Self { rotation: DQuat::from_rotation_z(angle) * self.rotation, ..self }
    }

    /// Points its z axis up.
    pub fn upright(self) -> Self {
        Self { rotation: DQuat::from_rotation_x(-std::f64::consts::FRAC_PI_2) * self.rotation, ..self }
    }

    /// A numbered copy at each place.
    pub fn copies(self, places: impl IntoIterator<Item = DVec3>) -> impl Iterator<Item = Self> {
        let numbered = places.into_iter().zip(1..);
        numbered.map(move |(place, number)| Self { name: format!("{} {number}", self.name), ..self.clone() }.at(place))
    }
}

#[derive(Default)]
pub struct Catalogue {
    pub parts: Vec<Part>,
}

impl Catalogue {
    /// Returns a node that shows the part; clones of it are instances.
    pub fn add(&mut self, name: &'static str, material: Material, solid: Solid) -> Node {
        self.parts.push(Part { name, solid, material });
        Node { name: name.into(), part: Some(self.parts.len() - 1), ..Node::default() }
    }
}

pub struct Assembly {
    pub parts: Vec<Part>,
    pub root: Node,
}
