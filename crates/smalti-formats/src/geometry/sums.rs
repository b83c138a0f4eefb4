//! One job's sums of normals by site, to be added to those of the others in order.
//!
//! In most files a job's sites lie just below the last of them, so those share a table and need no hashing.

use std::hint::select_unpredictable;

use glam::Vec3;

const TABLE: usize = 1 << 12;

pub struct PartialSums {
    first_site: u32,
    /// The table, and then an entry for each corner whose site lies outside it.
    sums: Vec<Vec3>,
    other_sites: Vec<u32>,
    others: usize,
}

impl PartialSums {
    pub fn new(sites: &[u32]) -> Self {
        let first_site = sites.iter().fold(0, |most, &site| site.max(most)).saturating_sub(TABLE as u32 - 1);
        let others = sites.iter().map(|&site| u32::from(site < first_site)).sum::<u32>() as usize;
        Self { first_site, sums: vec![Vec3::ZERO; TABLE + others], other_sites: vec![0; others + 1], others: 0 }
    }

    #[inline(always)]
    pub fn add(&mut self, site: u32, normal: Vec3) {
        let is_other = site < self.first_site;
        self.sums[select_unpredictable(is_other, TABLE + self.others, site.wrapping_sub(self.first_site) as usize)] +=
            normal;
        self.other_sites[self.others] = site;
        self.others += usize::from(is_other);
    }

    pub fn add_to(self, all: &mut [Vec3]) {
        let (table, others) = self.sums.split_at(TABLE);
        all[self.first_site as usize..].iter_mut().zip(table).for_each(|(sum, &more)| *sum += more);
        self.other_sites.iter().zip(others).for_each(|(&site, &more)| all[site as usize] += more);
    }
}
