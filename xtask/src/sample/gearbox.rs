//! The design: a pinion drives a spoked wheel, whose shaft is the sun of a planetary stage.
//!
//! The main shaft is the z axis, and the planets face +z.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use glam::{DVec2, DVec3, dvec2, dvec3};

use super::{
    assembly::{
        Assembly, BLACK_OXIDE, BLUE_ENAMEL, BRASS, CAST_IRON, CHROME, COPPER, Catalogue, Node, RED_ENAMEL, STEEL,
    },
    gear::Gear,
    hardware::{Bearing, hex_bolt, socket_screw},
    outline::{Outline, arc, around, polar, segments},
    solid::Solid,
};

// Planets can be evenly spaced because their number divides the sum of the sun's teeth and the ring's.
pub const PLANETS: u32 = 5;
pub const SUN: Gear = Gear { teeth: 22, module: 3.0, helix: 0.36 };
pub const PLANET: Gear = Gear { teeth: 18, module: 3.0, helix: -0.36 };
pub const RING: Gear = Gear { teeth: 58, module: 3.0, helix: -0.36 };
pub const WHEEL: Gear = Gear { teeth: 48, module: 4.5, helix: -0.36 };
pub const PINION: Gear = Gear { teeth: 23, module: 4.5, helix: 0.36 };

/// The direction of the first planet, and that of the pinion, from the main shaft.
const FIRST_PLANET: f64 = 1.35;
const PINION_DIRECTION: f64 = -0.25;
/// The height of the base plate's top.
const FLOOR: f64 = -130.0;
const FOOT_HEIGHT: f64 = 11.0;
const RING_RADIUS: f64 = 106.0;
/// Where the helical stage and the pedestals stand along the shafts.
const WHEEL_Z: f64 = -92.0;
const BACK_Z: f64 = -138.0;
const FRONT_Z: f64 = 0.0;
const TOOTH_CHAMFER: f64 = 0.45;

const SHAFT_BEARING: Bearing = Bearing {
    names: ["Shaft bearing", "Shaft bearing races", "Shaft bearing cage", "Large ball"],
    bore_radius: 11.0,
    outer_radius: 27.0,
    balls: 10,
};
const PLANET_BEARING: Bearing = Bearing {
    names: ["Planet bearing", "Planet bearing races", "Planet bearing cage", "Small ball"],
    bore_radius: 8.0,
    outer_radius: 19.0,
    balls: 10,
};

/// The catalogue, and the parts that recur.
struct Shop {
    catalogue: Catalogue,
    bolt: Node,
    screw: Node,
    bearing: Node,
    key: Node,
}

pub fn gearbox() -> Assembly {
    let mut catalogue = Catalogue::default();
    let key = Solid::extruded(&[Outline::rounded_rectangle(dvec2(3.2, 11.0), 3.1)], -3.0..2.6, 0.4);
    let mut shop = Shop {
        bolt: hex_bolt(&mut catalogue),
        screw: socket_screw(&mut catalogue),
        bearing: SHAFT_BEARING.build(&mut catalogue),
        key: catalogue.add("Key", BRASS, key).upright(),
        catalogue,
    };
    let stages = [shop.base(), shop.housing(), shop.carrier(), shop.main_shaft(), shop.input_shaft()];
    Assembly { root: Node::group("Gearbox", stages), parts: shop.catalogue.parts }
}

fn planet_direction(planet: u32) -> f64 {
    FIRST_PLANET + TAU * f64::from(planet) / f64::from(PLANETS)
}

fn orbit() -> f64 {
    SUN.pitch_radius() + PLANET.pitch_radius()
}

/// A round head on a body that widens to `half_width` at its foot, `height` below the head's centre.
fn keyhole(radius: f64, half_width: f64, height: f64) -> Outline {
    let foot = dvec2(half_width, -height);
    let tangent = foot.to_angle() + dvec2(radius, (foot.length_squared() - radius * radius).sqrt()).to_angle();
    let steps = (f64::from(segments(radius)) * (PI - 2.0 * tangent) / TAU) as u32;
    arc(DVec2::ZERO, radius, tangent, PI - tangent, steps).chain([dvec2(-half_width, -height), foot]).collect()
}

/// A wheel's toothed rim, spokes and hub.
fn spoked(gear: Gear, spokes: u32, half_width: f64, hub: f64) -> Solid {
    let rim = gear.pitch_radius() - 2.9 * gear.module;
    let angle = TAU / f64::from(spokes);
    let window = Outline::window(hub + 4.0, rim - 3.0, angle, 0.15 * rim, 0.075 * rim).hole();
    let mut web = vec![around(rim + 2.0, 24, 0.1).collect()];
    web.extend((0..spokes).map(|spoke| window.clone().turned(angle * f64::from(spoke))));
    Solid::extruded(&[gear.outline(), Outline::circle(rim).hole()], -half_width..half_width, TOOTH_CHAMFER)
        + Solid::extruded(&web, -0.5 * half_width..0.5 * half_width, 1.0)
        + Solid::tube(SHAFT_BEARING.bore_radius, hub, -half_width - 4.0..half_width + 4.0, 1.2)
}

impl Shop {
    fn base(&mut self) -> Node {
        let half_size = dvec2(182.0, 112.0);
        let plate = Solid::extruded(&[Outline::rounded_rectangle(half_size, 20.0)], -14.0..0.0, 2.5);
        let plate = self.catalogue.add("Base plate", CAST_IRON, plate);
        let corners = [(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)];
        let bolts = self.bolt.clone().copies(corners.map(|(x, y)| ((half_size - 18.0) * dvec2(x, y)).extend(0.0)));
        Node::group("Base", bolts.chain([plate])).upright().at(dvec3(48.0, FLOOR, -62.0))
    }

    /// A plate that lies on the base, `height` below the origin, and is bolted down at both ends.
    fn foot(&mut self, name: &'static str, half_size: DVec2, height: f64) -> Node {
        let plate = Solid::extruded(&[Outline::rounded_rectangle(half_size, 8.0)], -FOOT_HEIGHT..0.0, 1.5);
        let bolts =
            self.bolt.clone().turned(0.3).copies([1.0, -1.0].map(|side| DVec3::X * side * (half_size.x - 14.0)));
        let plate = self.catalogue.add(name, BLUE_ENAMEL, plate);
        Node::group("Foot", bolts.chain([plate])).upright().at(DVec3::Y * (FOOT_HEIGHT - height))
    }

    /// A bearing at the origin, on a stand of this height.
    fn pedestal(&mut self, [stand, foot]: [&'static str; 2], height: f64) -> Node {
        let seat = SHAFT_BEARING.outer_radius;
        let drop = height - FOOT_HEIGHT + 2.0;
        let mut window = Outline::rounded_rectangle(dvec2(12.0, (drop - seat - 22.0) / 2.0), 7.0).hole();
        window.points.iter_mut().for_each(|point| point.y -= (drop + seat + 2.0) / 2.0);
        let body =
            Solid::extruded(&[keyhole(seat + 7.0, 25.0, drop), Outline::circle(seat).hole(), window], -8.0..8.0, 1.5);
        let body = self.catalogue.add(stand, BLUE_ENAMEL, body);
        let bearing = self.bearing.clone().at_z(7.0 - SHAFT_BEARING.half_width());
        Node::group("Pedestal", [body, bearing, self.foot(foot, dvec2(53.0, 15.0), height)])
    }

    fn housing(&mut self) -> Node {
        let wall = [keyhole(RING_RADIUS + 9.0, 62.0, -FLOOR - FOOT_HEIGHT + 2.0), Outline::circle(RING_RADIUS).hole()];
        let wall = self.catalogue.add("Housing wall", BLUE_ENAMEL, Solid::extruded(&wall, -24.0..9.0, 2.0));
        let cover = Solid::tube(SHAFT_BEARING.outer_radius, RING_RADIUS, -27.0..-15.0, 1.5);
        let cover = self.catalogue.add("Back cover", BLACK_OXIDE, cover);
        let bearing = self.bearing.clone().at_z(-21.0);

        let ring = Solid::extruded(&[Outline::circle(RING_RADIUS), RING.ring_outline()], -13.0..13.0, TOOTH_CHAMFER);
        let angle = PLANET.drives_ring(SUN.drives(0.0, PLANET, FIRST_PLANET), RING, FIRST_PLANET);
        let ring = self.catalogue.add("Ring gear", STEEL, ring).turned(angle);
        let screws = self.screw.clone().copies(around(98.3, 15, FRAC_PI_2).map(|place| place.extend(13.0)));
        let foot = self.foot("Housing foot", dvec2(96.0, 24.0), -FLOOR);
        let foot = Node { translation: foot.translation.with_z(-7.5), ..foot };
        Node::group("Housing", [wall, cover, bearing, ring, foot].into_iter().chain(screws))
    }

    fn carrier(&mut self) -> Node {
        let bore = Outline::circle(PLANET_BEARING.outer_radius).hole();
        let gear = Solid::extruded(&[PLANET.outline(), bore], -13.5..13.5, TOOTH_CHAMFER);
        let gear = self.catalogue.add("Planet gear", BRASS, gear);
        let bearing = PLANET_BEARING.build(&mut self.catalogue).at_z(13.0 - PLANET_BEARING.half_width());
        let pin =
            self.catalogue.add("Planet pin", STEEL, Solid::tube(0.0, PLANET_BEARING.bore_radius, -13.0..17.0, 0.5));
        let mut parts = Vec::new();
        for planet in 0..PLANETS {
            let direction = planet_direction(planet);
            let gear = gear.clone().turned(SUN.drives(0.0, PLANET, direction));
            let stack = [gear, bearing.clone(), pin.clone(), self.screw.clone().at_z(23.0)];
            parts.push(Node::group(&format!("Planet {}", planet + 1), stack).at(polar(orbit(), direction).extend(0.0)));
        }
        parts.push(self.catalogue.add("Spider", RED_ENAMEL, spider()));
        parts.push(self.catalogue.add("Output shaft", CHROME, Solid::tube(0.0, 10.0, 20.0..66.0, 1.5)));
        parts.push(self.key.clone().at(dvec3(0.0, 10.0, 50.0)));
        Node::group("Carrier", parts)
    }

    fn main_shaft(&mut self) -> Node {
        let shaft = Solid::tube(0.0, SHAFT_BEARING.bore_radius, BACK_Z - 14.0..12.0, 1.5);
        let sun = Solid::extruded(&[SUN.outline()], -13.5..13.5, TOOTH_CHAMFER);
        let parts = [
            self.catalogue.add("Sun shaft", CHROME, shaft),
            self.catalogue.add("Sun gear", CHROME, sun),
            self.catalogue.add("Wheel", BRASS, spoked(WHEEL, 6, 14.0, 24.0)).at_z(WHEEL_Z),
            self.pedestal(["Tall stand", "Tall stand's foot"], -FLOOR).at_z(BACK_Z),
        ];
        Node::group("Main shaft", parts)
    }

    fn input_shaft(&mut self) -> Node {
        let place = polar(WHEEL.pitch_radius() + PINION.pitch_radius(), PINION_DIRECTION);
        let radius = SHAFT_BEARING.bore_radius;
        let shaft = Solid::tube(0.0, radius, BACK_Z - 14.0..FRONT_Z + 46.0, 1.5)
            + Solid::tube(radius - 1.0, radius + 3.0, WHEEL_Z + 19.0..FRONT_Z - 10.0, 1.5);
        let pinion = self.catalogue.add("Pinion", COPPER, spoked(PINION, 5, 15.0, 16.0));
        let pedestal = self.pedestal(["Short stand", "Short stand's foot"], place.y - FLOOR);
        let parts = [
            self.catalogue.add("Pinion shaft", CHROME, shaft),
            pinion.turned(WHEEL.drives(0.0, PINION, PINION_DIRECTION)).at_z(WHEEL_Z),
            self.key.clone().at(dvec3(0.0, radius, FRONT_Z + 30.0)),
        ];
        let pedestals = pedestal.copies([FRONT_Z, BACK_Z].map(|z| DVec3::Z * z));
        Node::group("Input shaft", parts.into_iter().chain(pedestals)).at(place.extend(0.0))
    }
}

/// The carrier's star: a slim arm to each planet, so that the gears show between them.
fn spider() -> Solid {
    let half_arm = 7.5;
    let fillet = 17.0;
    let half_gap = PI / f64::from(PLANETS);
    let mut points = Vec::new();
    for direction in (0..PLANETS).map(planet_direction) {
        points.extend(arc(polar(orbit(), direction), half_arm, direction - FRAC_PI_2, direction + FRAC_PI_2, 10));
        let centre = polar((half_arm + fillet) / DVec2::from_angle(half_gap).y, direction + half_gap);
        points.extend(arc(centre, fillet, direction - FRAC_PI_2, direction + 2.0 * half_gap - 3.0 * FRAC_PI_2, 10));
    }
    Solid::extruded(&[points.into_iter().collect()], 16.0..23.0, 1.0) + Solid::tube(9.0, 17.0, 20.0..33.0, 1.5)
}
