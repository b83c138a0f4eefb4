//! Fits the coefficients of [`Albedo`](crate::look::brdf::Albedo), and compares the result with those in use.
//!
//! `cargo test -p smalti-scene --lib albedo_fit -- --nocapture` prints both tables. Powers of one variable are nearly
//! dependent, so a slightly different grid moves single coefficients by tens and their sums by thousandths. It is
//! therefore the polynomials' values that are compared.

use std::f64::consts::PI;

use glam::DVec3;

use crate::look::brdf::{GRAZING, LOSS};

/// The powers of a table: four along a row, in five rows.
type Terms = [f64; 20];

/// The integrals `whole` and `grazing`, over microfacet normals.
///
/// The normals are spread as the viewer sees them: on the unit hemisphere, that is the direction to the viewer plus a
/// uniform point of a spherical cap, and roughness stretches it. With that density, all that is left of
/// `D V (n·l)` is the share of those microfacets that the light sees too: `(1 + Λv) / (1 + Λv + Λl)`.
fn integrals(cosine: f64, roughness: f64) -> [f64; 2] {
    const SAMPLES: u32 = 2048;
    let alpha = (roughness * roughness).max(1e-8);
    let stretch = DVec3::new(alpha, alpha, 1.0);
    let to_eye = DVec3::new((1.0 - cosine * cosine).max(0.0).sqrt(), 0.0, cosine);
    let stretched_eye = (to_eye * stretch).normalize();
    let lambda = |cosine: f64| ((1.0 + alpha * alpha * (1.0 / (cosine * cosine) - 1.0)).sqrt() - 1.0) / 2.0;
    let mut sums = [0.0; 2];
    for index in 0..SAMPLES {
        let z = 1.0 - (f64::from(index) + 0.5) / f64::from(SAMPLES) * (1.0 + stretched_eye.z);
        let angle = f64::from(index) * PI * (3.0 - 5f64.sqrt());
        let on_cap = (glam::DVec2::from_angle(angle) * (1.0 - z * z).sqrt()).extend(z);
        let normal = ((on_cap + stretched_eye) * stretch).normalize();
        let to_light = (-to_eye).reflect(normal);
        if to_light.z > 0.0 {
            let share = (1.0 + lambda(cosine)) / (1.0 + lambda(cosine) + lambda(to_light.z));
            sums[0] += share;
            sums[1] += share * (1.0 - to_eye.dot(normal)).powi(5);
        }
    }
    sums.map(|sum| sum / f64::from(SAMPLES))
}

/// One point of the grid.
struct Sample {
    terms: Terms,
    value: f64,
    weight: f64,
}

fn powers(x: f64, roughness: f64) -> Terms {
    std::array::from_fn(|term| x.powi(term as i32 % 4) * roughness.powi(term as i32 / 4))
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Weighted least squares, by a QR decomposition with modified Gram-Schmidt. The values are one more column.
fn fit(samples: &[Sample]) -> Terms {
    let column =
        |term: usize| samples.iter().map(|one| one.weight * one.terms.get(term).unwrap_or(&one.value)).collect();
    let mut columns: Vec<Vec<f64>> = (0..=20).map(column).collect();
    let mut triangle = [[0.0; 21]; 20];
    for (term, row) in triangle.iter_mut().enumerate() {
        let length = dot(&columns[term], &columns[term]).sqrt();
        let unit: Vec<_> = columns[term].iter().map(|value| value / length).collect();
        for (share, later) in row.iter_mut().zip(&mut columns).skip(term) {
            *share = dot(&unit, later);
            later.iter_mut().zip(&unit).for_each(|(value, unit)| *value -= *share * unit);
        }
    }
    let mut solution = [0.0; 20];
    for (term, row) in triangle.iter().enumerate().rev() {
        solution[term] = (row[20] - dot(row, &solution)) / row[term];
    }
    solution
}

#[test]
fn a_new_fit_gives_the_albedo_of_the_tables() {
    let mut loss = Vec::new();
    let mut grazing = Vec::new();
    for cosine in (1..=25).map(|step| f64::from(step) / 25.0) {
        for roughness in (0..=20).map(|step| f64::from(step) / 20.0) {
            let [whole, at_grazing] = integrals(cosine, roughness);
            // Surfaces that are seen edge on cover few pixels.
            let weight = cosine.powf(0.25);
            let terms = powers(cosine.sqrt(), roughness).map(|term| term * roughness);
            loss.push(Sample { terms, value: 1.0 - whole, weight });
            grazing.push(Sample { terms: powers((1.0 - cosine).powi(2), roughness), value: at_grazing, weight });
        }
    }
    for (name, table, samples) in [("LOSS", LOSS, loss), ("GRAZING", GRAZING, grazing)] {
        let fitted = fit(&samples);
        println!("{name}: {:.4?}", fitted.as_chunks::<4>().0);
        let in_use: Vec<f64> = table.as_flattened().iter().map(|&coefficient| coefficient.into()).collect();
        let mut squares = 0.0;
        for Sample { terms, value, .. } in &samples {
            let difference = dot(terms, &in_use) - dot(terms, &fitted);
            assert!(difference.abs() < 0.01, "{name} is {difference} from the new fit");
            squares += (dot(terms, &in_use) - value).powi(2);
        }
        let error = (squares / samples.len() as f64).sqrt();
        assert!(error < 0.007, "{name} has a root-mean-square error of {error}");
    }
}
