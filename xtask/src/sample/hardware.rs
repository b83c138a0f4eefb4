//! Bought parts: bolts, screws and ball bearings. Each stands on z = 0, or is centred on it.

use std::f64::consts::FRAC_PI_3;

use glam::{DVec2, dvec2};

use super::{
    assembly::{BLACK_OXIDE, CHROME, COPPER, Catalogue, Node, STEEL},
    outline::{arc, around},
    solid::Solid,
};

/// How far a hexagon with flats at distance 1, and a corner on the x axis, reaches in `direction`.
fn hexagon(direction: DVec2) -> f64 {
    1.0 / around(1.0, 6, FRAC_PI_3 / 2.0).map(|flat| flat.dot(direction)).fold(0.0, f64::max)
}

/// A hexagon bolt on its washer. The cone that chamfers the head cuts an arc into each flat.
pub fn hex_bolt(catalogue: &mut Catalogue) -> Node {
    let flats = 7.0;
    let under = 1.6;
    let top = 7.4;
    let head = Solid::stacked(
        24,
        &[
            &|direction| (flats * hexagon(direction), under),
            &|direction| (flats * hexagon(direction), top - 0.9 * flats * (hexagon(direction) - 0.93)),
            &|_| (0.93 * flats, top),
        ],
    );
    let bolt = catalogue.add("Hex bolt", CHROME, head + Solid::tube(0.0, 4.0, -9.0..under + 1.0, 0.6));
    Node::group("Bolt", [catalogue.add("Washer", STEEL, Solid::tube(4.3, 10.0, 0.0..under, 0.4)), bolt])
}

/// A socket screw on its washer.
pub fn socket_screw(catalogue: &mut Catalogue) -> Node {
    let radius = 4.6;
    let socket = 2.3;
    let under = 1.0;
    let top = 5.8;
    let screw = Solid::stacked(
        24,
        &[
            &|_| (2.8, -6.0),
            &|_| (2.8, under),
            &|_| (radius, under),
            &|_| (radius, top - 0.7),
            &|_| (radius - 0.7, top),
            &|direction| (socket * hexagon(direction), top),
            &|direction| (socket * hexagon(direction), top - 3.0),
        ],
    );
    let screw = catalogue.add("Socket screw", BLACK_OXIDE, screw);
    Node::group("Screw", [catalogue.add("Small washer", CHROME, Solid::tube(3.0, 6.0, 0.0..under, 0.3)), screw])
}

pub struct Bearing {
    /// Of the bearing, its races, its cage and its balls.
    pub names: [&'static str; 4],
    pub bore_radius: f64,
    pub outer_radius: f64,
    pub balls: u32,
}

impl Bearing {
    fn ball_radius(&self) -> f64 {
        0.3 * (self.outer_radius - self.bore_radius)
    }

    pub fn half_width(&self) -> f64 {
        1.15 * self.ball_radius()
    }

    /// An open deep-groove bearing, so that its balls show.
    pub fn build(&self, catalogue: &mut Catalogue) -> Node {
        let [name, races, cage, ball] = self.names;
        let track = self.bore_radius.midpoint(self.outer_radius);
        let radius = self.ball_radius();
        let races = catalogue.add(races, STEEL, self.race(self.outer_radius) + self.race(self.bore_radius));
        let band =
            [(-0.4, -0.15), (0.4, -0.15), (0.4, 0.15), (-0.4, 0.15)].map(|(r, z)| (track + r * radius, z * radius));
        let cage = catalogue.add(cage, COPPER, Solid::turned(&band));
        let places = around(track, self.balls, 0.2).map(|place| place.extend(0.0));
        Node::group(
            name,
            [races, cage].into_iter().chain(catalogue.add(ball, CHROME, Solid::ball(radius)).copies(places)),
        )
    }

    /// The ring between the balls and `seat`, with their groove in it.
    fn race(&self, seat: f64) -> Solid {
        let track = self.bore_radius.midpoint(self.outer_radius);
        let half = self.half_width();
        let side = (seat - track).signum();
        let chamfer = 0.12 * half;
        let groove: Vec<DVec2> = arc(DVec2::ZERO, self.ball_radius(), 0.6, -0.6, 2).collect();
        let shoulder = groove[0].x;
        let depth = (seat - track).abs();
        let back = [dvec2(shoulder, -half), dvec2(depth - chamfer, -half), dvec2(depth, chamfer - half)];
        let front = back.iter().rev().map(|point| dvec2(point.x, -point.y));
        let mut profile: Vec<_> =
            back.into_iter().chain(front).chain(groove).map(|p| (track + side * p.x, p.y)).collect();
        if side < 0.0 {
            profile.reverse();
        }
        Solid::turned(&profile)
    }
}
