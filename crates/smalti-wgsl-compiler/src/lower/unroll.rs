//! Loop unrolling, for short counted loops. Their indices become constants, so their loads can be hoisted and their
//! arrays stay in registers.

use naga::{Block, Statement};

use super::{Lowering, Result};

const MAX_ITERATIONS: usize = 16;
/// The nodes that one loop may grow to.
const MAX_LOOP_NODES: usize = 1_024;
/// A function with more nodes grows no further.
const MAX_FUNCTION_NODES: usize = 16_384;

impl Lowering<'_> {
    /// Lowers the first iterations of a loop by calling `iteration`: all of them, unless the loop proves long or its
    /// body changes its counter.
    pub(super) fn unroll(
        &mut self,
        body: &Block,
        continuing: &Block,
        mut iteration: impl FnMut(&mut Self) -> Result,
    ) -> Result {
        // Counting lowers the test and the step on trial, so what it emits is undone.
        let start = self.code.code.body.len();
        let scope = self.code.scope();
        let variables = self.variables.clone();
        let iterations = if start < MAX_FUNCTION_NODES { self.trip_count(body, continuing)? } else { None };
        self.code.code.body.truncate(start);
        self.code.end_scope(scope);
        self.variables = variables;

        // One more iteration runs the test that ends the loop.
        let iterations = iterations.map_or(0, |iterations| iterations + 1);
        for done in 0..iterations {
            if !self.is_reachable || (self.code.code.body.len() - start) * iterations > MAX_LOOP_NODES * done.max(1) {
                break;
            }
            iteration(self)?;
        }
        Ok(())
    }

    /// The trip count of a `for` loop, found by folding its test and its step without its body.
    fn trip_count(&mut self, body: &Block, continuing: &Block) -> Result<Option<usize>> {
        let test = body.iter().take_while(|statement| matches!(statement, Statement::Emit(_))).count();
        let is_plain =
            continuing.iter().all(|statement| matches!(statement, Statement::Emit(_) | Statement::Store { .. }));
        let condition = match body.get(test) {
            Some(Statement::If { condition, accept, reject })
                if is_plain && accept.is_empty() && matches!(reject[..], [Statement::Break]) =>
            {
                *condition
            }
            _ => return Ok(None),
        };
        // A `continuing` block may name values of the body. A `for` loop hides its body from its step, in a block.
        if !body[test + 1..].iter().all(|rest| matches!(rest, Statement::Block(_))) {
            return Ok(None);
        }
        for iterations in 0..=MAX_ITERATIONS {
            body[..test].iter().try_for_each(|statement| self.statement(statement))?;
            let continues = self.word(condition)?;
            match self.code.constant(continues) {
                Some(0) => return Ok(Some(iterations)),
                Some(_) => self.block(continuing)?,
                None => break,
            }
        }
        Ok(None)
    }
}
