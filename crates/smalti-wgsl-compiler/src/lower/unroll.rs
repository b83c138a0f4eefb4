//! Short counted loops are written out. Their indices become constants, so their loads can be hoisted and their arrays
//! stay in registers.

use naga::{Block, Statement};

use super::{Lowering, Result};

const MOST_TURNS: usize = 16;
/// The nodes that one loop may grow to.
const MOST_NODES: usize = 1_024;
/// A function with more nodes grows no further.
const MOST_NODES_IN_ALL: usize = 16_384;

impl Lowering<'_> {
    /// Lowers the first turns of a loop by `turn`: all of them, unless it proves long or its body changes its counter.
    pub(super) fn unroll(
        &mut self,
        body: &Block,
        continuing: &Block,
        mut turn: impl FnMut(&mut Self) -> Result,
    ) -> Result {
        let start = self.code.code.body.len();
        let scope = self.code.scope();
        let variables = self.variables.clone();
        let turns = if start < MOST_NODES_IN_ALL { self.count_turns(body, continuing)? } else { None };
        self.code.code.body.truncate(start);
        self.code.end_scope(scope);
        self.variables = variables;

        // One more finds that it is over.
        let turns = turns.map_or(0, |turns| turns + 1);
        for done in 0..turns {
            if !self.is_reachable || (self.code.code.body.len() - start) * turns > MOST_NODES * done.max(1) {
                break;
            }
            turn(self)?;
        }
        Ok(())
    }

    /// Tries out the test and the step of a `for` loop, without its body.
    fn count_turns(&mut self, body: &Block, continuing: &Block) -> Result<Option<usize>> {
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
        for turns in 0..=MOST_TURNS {
            body[..test].iter().try_for_each(|statement| self.statement(statement))?;
            let goes_on = self.word(condition)?;
            match self.code.constant(goes_on) {
                Some(0) => return Ok(Some(turns)),
                Some(_) => self.block(continuing)?,
                None => break,
            }
        }
        Ok(None)
    }
}
