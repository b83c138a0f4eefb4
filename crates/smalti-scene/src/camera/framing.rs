//! Places a camera so that a model fills the picture.
//!
//! Each side of the view is a plane of known direction. Pushed against the point that reaches farthest toward it, two
//! opposite sides meet where the eye must be. Of the two pairs, the one that meets farther back wins.

use glam::{DAffine3, DMat3, DVec2, DVec3};

use super::{Camera, Lens, MAX_STRAY_DEPTH, Outline, Up, View};

/// How near the eye may come to the model, and how far it may zoom in, as a share of the model's radius.
const CLEARANCE: f64 = 0.05;
/// Rounds of centring; each takes the error to about its square.
const CENTERING_ROUNDS: usize = 4;

/// What the framed views of a model have in common. Start from [`Framing::new`] and set fields.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[doc(alias = "zoom to fit")]
pub struct Framing {
    /// The picture's width and height.
    pub size: [u32; 2],
    /// The up direction; by default, the model's.
    pub up: Option<Up>,
    /// The vertical field of view, in degrees; 30 by default.
    pub fov: f64,
    /// Use parallel rays.
    pub orthographic: bool,
    /// The room on each of the tighter sides, as a share of the picture's width or height: from 0 to less than a half,
    /// and 0.05 by default.
    pub margin: f64,
}

impl Framing {
    #[doc(hidden)]
    pub const DEFAULT_FOV_DEGREES: f64 = 30.0;
    #[doc(hidden)]
    pub const DEFAULT_MARGIN: f64 = 0.05;

    /// Perspective views for a picture of this width and height.
    pub fn new(size: [u32; 2]) -> Self {
        Self { size, up: None, fov: Self::DEFAULT_FOV_DEGREES, orthographic: false, margin: Self::DEFAULT_MARGIN }
    }

    /// The lens for looking at something this far away: both kinds show it at the same size.
    #[doc(hidden)]
    pub fn lens(&self, distance: f64) -> Lens {
        let y_fov = self.fov.to_radians();
        let half_height = distance * libm::tan(y_fov / 2.0);
        if self.orthographic { Lens::Orthographic { half_height } } else { Lens::Perspective { y_fov } }
    }

    /// The camera that shows the whole model from one direction, centred, with the margin on the tighter sides.
    pub fn view(&self, outline: &Outline, view: View) -> Camera {
        let axes = view.axes(self.up.unwrap_or(outline.up()));
        let points: Vec<_> =
            outline.points.iter().map(|&point| axes.transpose() * (point - outline.center())).collect();
        let (eye, lens) = self.fit(outline.radius(), |direction| farthest(&points, direction));
        place(outline, axes, eye, lens)
    }

    /// `count` cameras, evenly spaced around the up axis from `first` on. They share one distance and one target, from
    /// which the model fits at every angle.
    pub fn turntable(&self, outline: &Outline, first: View, count: u32) -> Vec<Camera> {
        let upward = self.up.unwrap_or(outline.up());
        let up = upward.vector();
        // Each point sweeps a ring, kept as its radius and height.
        let ring = |offset: DVec3| DVec3::new(offset.reject_from_normalized(up).length(), offset.dot(up), 0.0);
        let rings: Vec<_> = outline.points.iter().map(|&point| ring(point - outline.center())).collect();
        let axis = first.axes(upward).transpose() * up;
        let (eye, lens) = self.fit(outline.radius(), |direction| {
            let outward = direction.reject_from_normalized(axis);
            let ring = farthest(&rings, DVec3::new(outward.length(), direction.dot(axis), 0.0));
            ring.x * outward.normalize_or_zero() + ring.y * axis
        });
        let turned = |step| View { azimuth: first.azimuth + 360.0 * f64::from(step) / f64::from(count), ..first };
        (0..count).map(|step| place(outline, turned(step).axes(upward), eye, lens)).collect()
    }

    /// The eye and the lens for a shape, given as its farthest point in any direction. All is along the view's axes.
    fn fit(&self, radius: f64, farthest: impl Fn(DVec3) -> DVec3) -> (DVec3, Lens) {
        let fill = 1.0 - 2.0 * self.margin;
        let shape = fill * DVec2::new(f64::from(self.size[0]) / f64::from(self.size[1]), 1.0);
        let front = farthest(DVec3::Z).z;
        if self.orthographic {
            let high = DVec2::new(farthest(DVec3::X).x, farthest(DVec3::Y).y);
            let low = DVec2::new(farthest(DVec3::NEG_X).x, farthest(DVec3::NEG_Y).y);
            let half_height = ((high - low) / 2.0 / shape).max_element();
            let half_height = if half_height > radius * 1e-6 { half_height } else { radius * CLEARANCE };
            return (((high + low) / 2.0).extend(front + radius), Lens::Orthographic { half_height });
        }
        // The points that two opposite sides of this slope touch, as how far along `side` and how far back they lie.
        let touching = |side: DVec3, slope: f64| {
            [side, -side].map(|toward| farthest(toward + slope * DVec3::Z)).map(|p| DVec2::new(p.dot(side), p.z))
        };
        let slopes = shape * libm::tan(self.fov.to_radians() / 2.0);
        let sides = [(DVec3::X, slopes.x), (DVec3::Y, slopes.y)];
        let meetings = sides.map(|(side, slope)| {
            let [high, low] = touching(side, slope);
            ((high.x - low.x) / slope + high.y + low.y) / 2.0
        });
        let back = meetings[0].max(meetings[1]).max(front + radius * CLEARANCE);
        // The pair with room to spare closes in until it touches too, which centres the model in the picture.
        let [x, y] = sides.map(|(side, mut slope)| {
            let mut middle = 0.0;
            for _ in 0..CENTERING_ROUNDS {
                let [high, low] = touching(side, slope).map(|point| DVec2::new(point.x, back - point.y));
                slope = (high - low).x / (high + low).y;
                middle = high.dot(DVec2::new(1.0, -slope));
            }
            middle
        });
        (DVec3::new(x, y, back), Lens::Perspective { y_fov: self.fov.to_radians() })
    }
}

fn farthest(points: &[DVec3], direction: DVec3) -> DVec3 {
    let reaches = points.iter().map(|&point| (point.dot(direction), point));
    reaches.fold((f64::NEG_INFINITY, DVec3::ZERO), |best, next| if next.0 > best.0 { next } else { best }).1
}

fn place(outline: &Outline, axes: DMat3, mut eye: DVec3, lens: Lens) -> Camera {
    // Parallel rays show the same from any distance, so the eye steps back behind what is drawn but not framed.
    if lens.is_orthographic() && outline.leaves_out() {
        let (_, front) = outline.drawn_distances(outline.center(), axes.z_axis);
        eye.z = eye.z.max(front.min(MAX_STRAY_DEPTH * outline.radius()) + outline.radius());
    }
    Camera::fitted(DAffine3::from_mat3_translation(axes, outline.center() + axes * eye), lens, outline)
}
