//! Random programs of tangled control flow, with what one thread computes in each.

use std::fmt::{self, Display};

use fastrand::Rng;

const VARIABLES: usize = 4;
/// One array is held in registers, and one in memory.
const ARRAYS: [u32; 2] = [3, 29];
const FUNCTIONS: usize = 3;
/// The words that each thread writes.
pub const RESULTS: usize = VARIABLES + 3;

enum Expression {
    Constant(u32),
    Variable(usize),
    Thread,
    Group,
    /// How often the innermost loop has turned.
    Turn(usize),
    Element(usize, Box<Self>),
    Binary(&'static str, Box<[Self; 2]>),
}

/// Whether the first, modulo 4, is below the second.
struct Test(Expression, u32);

enum Statement {
    Assign(usize, Expression),
    Swap(usize, usize),
    Store(usize, Expression, Expression),
    If(Test, Body, Body),
    /// Its depth, its most turns, its body, and any test that ends it early.
    Loop(usize, Expression, Body, Option<Test>),
    Switch(Expression, [Body; 3]),
    /// The function, the variable that it changes through a pointer, and the one that takes its result.
    Call(usize, usize, usize),
    Break,
    Continue,
    Return(Expression),
}

struct Body(Vec<Statement>);

/// Each function calls only earlier ones. The kernel calls the last.
pub struct Program {
    functions: Vec<Body>,
    pub group_size: u32,
}

fn expression(rng: &mut Rng, loops: usize, depth: u32) -> Expression {
    match rng.u32(0..if depth == 0 { 7 } else { 13 }) {
        0 => Expression::Constant(rng.u32(0..9)),
        1 => Expression::Thread,
        2 => Expression::Group,
        3 | 4 if loops > 0 => Expression::Turn(loops - 1),
        3..7 => Expression::Variable(rng.usize(..VARIABLES)),
        7 => Expression::Element(rng.usize(..2), expression(rng, loops, depth - 1).into()),
        _ => {
            let operator = ["+", "+", "-", "*", "^", "/", "%"][rng.usize(..7)];
            Expression::Binary(operator, [(); 2].map(|()| expression(rng, loops, depth - 1)).into())
        }
    }
}

fn body(rng: &mut Rng, function: usize, loops: usize, can_break: bool, depth: u32) -> Body {
    let value = |rng: &mut Rng| expression(rng, loops, 2);
    let test = |rng: &mut Rng, loops| Test(expression(rng, loops, 1), rng.u32(1..4));
    let inner = |rng: &mut Rng, loops, can_break| body(rng, function, loops, can_break, depth - 1);
    let statement = |rng: &mut Rng| match rng.u32(0..if depth == 0 { 6 } else { 13 }) {
        0 => Statement::Swap(rng.usize(..VARIABLES), rng.usize(..VARIABLES)),
        1 => Statement::Store(rng.usize(..2), value(rng), value(rng)),
        2 if function > 0 && rng.bool() => {
            Statement::Call(rng.usize(..function), rng.usize(..VARIABLES), rng.usize(..VARIABLES))
        }
        2..6 => Statement::Assign(rng.usize(..VARIABLES), value(rng)),
        6..10 => Statement::If(test(rng, loops), inner(rng, loops, can_break), inner(rng, loops, can_break)),
        10 => Statement::Switch(value(rng), [(); 3].map(|()| inner(rng, loops, true))),
        _ => Statement::Loop(
            loops,
            expression(rng, loops, 0),
            inner(rng, loops + 1, true),
            rng.bool().then(|| test(rng, loops + 1)),
        ),
    };
    let mut statements: Vec<_> =
        (0..rng.usize(..2) + depth.max(1) as usize - 1 + rng.usize(..2)).map(|_| statement(rng)).collect();
    match rng.u32(0..12) {
        0 | 1 if can_break => statements.push(Statement::Break),
        2 | 3 if loops > 0 => statements.push(Statement::Continue),
        4 if depth < 3 => statements.push(Statement::Return(value(rng))),
        _ => {}
    }
    Body(statements)
}

impl Program {
    pub fn new(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let functions = (0..FUNCTIONS).map(|function| body(rng, function, 0, false, 3)).collect();
        Self { functions, group_size: [5, 16, 40, 64, 200][rng.usize(..5)] }
    }

    /// What a thread writes.
    pub fn results(&self, index: u32) -> Vec<u32> {
        let arrays = ARRAYS.map(|length| vec![0; length as usize]);
        let mut thread = Thread { program: self, index, arrays, seen: [0; VARIABLES] };
        let mut shared = 1;
        let result = thread.call(FUNCTIONS - 1, &mut shared);
        let digest = thread.arrays.iter().flatten().fold(0u32, |sum, &word| sum.wrapping_mul(31).wrapping_add(word));
        [&thread.seen[..], &[result, shared, digest]].concat()
    }
}

impl Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Constant(value) => write!(f, "c{value}"),
            Self::Variable(0) => write!(f, "(*v0)"),
            Self::Variable(variable) => write!(f, "v{variable}"),
            Self::Thread => write!(f, "thread"),
            Self::Group => write!(f, "group"),
            Self::Turn(depth) => write!(f, "turn{depth}"),
            Self::Element(array, index) => write!(f, "array{array}[{index} % {}]", ARRAYS[*array]),
            Self::Binary(operator, both) => write!(f, "({} {operator} {})", both[0], both[1]),
        }
    }
}

impl Display for Test {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} % 4 < {}", self.0, self.1)
    }
}

impl Display for Body {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |variable: &usize| Expression::Variable(*variable);
        self.0.iter().try_for_each(|statement| match statement {
            Statement::Assign(to, value) => writeln!(f, "{} = {value};", name(to)),
            Statement::Swap(a, b) => writeln!(f, "{{ let old = {0}; {0} = {1}; {1} = old; }}", name(a), name(b)),
            Statement::Store(array, index, value) => {
                writeln!(f, "array{array}[{index} % {}] = {value};", ARRAYS[*array])
            }
            Statement::If(test, yes, no) => writeln!(f, "if {test} {{\n{yes}}} else {{\n{no}}}"),
            Statement::Loop(depth, turns, body, None) => {
                let turn = Expression::Turn(*depth);
                writeln!(
                    f,
                    "{{ let turns = {turns} % 5; for (var {turn} = 0u; {turn} < turns; {turn}++) {{\n{body}}} }}"
                )
            }
            Statement::Loop(depth, turns, body, Some(test)) => {
                let turn = Expression::Turn(*depth);
                writeln!(f, "{{ let turns = {turns} % 5; var {turn} = 0u; loop {{ if {turn} >= turns {{ break; }}")?;
                writeln!(f, "{{\n{body}}} continuing {{ {turn}++; break if {test}; }} }} }}")
            }
            Statement::Switch(value, [a, b, other]) => {
                writeln!(
                    f,
                    "switch {value} % 5 {{ case 0, 2 {{\n{a}}} case 4, default {{\n{other}}} case 1 {{\n{b}}} }}"
                )
            }
            Statement::Call(function, lent, to) => {
                writeln!(f, "{{ let result = f{function}(&{}); {} = result; }}", name(lent), name(to))
            }
            Statement::Break => writeln!(f, "break;"),
            Statement::Continue => writeln!(f, "continue;"),
            Statement::Return(value) => writeln!(f, "return {value};"),
        })
    }
}

/// The WGSL. Its constants are `let`s, which the front end leaves to the compiler, overflows and all.
impl Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [small, large] = ARRAYS;
        let size = self.group_size;
        let last = FUNCTIONS - 1;
        writeln!(f, "var<private> thread: u32; var<private> group: u32; var<private> seen: vec4u;")?;
        writeln!(f, "var<private> array0: array<u32, {small}>; var<private> array1: array<u32, {large}>;")?;
        writeln!(f, "fn same(value: u32) -> u32 {{ return value; }}")?;
        for (index, body) in self.functions.iter().enumerate() {
            writeln!(f, "fn f{index}(v0: ptr<function, u32>) -> u32 {{ var v1 = 1u; var v2 = group; var v3 = thread;")?;
            (0..9).try_for_each(|value| write!(f, "let c{value} = same({value}); "))?;
            writeln!(f, "\n{body}seen = seen * 3 + vec4(*v0, v1, v2, v3); return v1; }}")?;
        }
        writeln!(
            f,
            "@compute @workgroup_size({size})
            fn main(@builtin(global_invocation_id) id: vec3u, @builtin(workgroup_id) of_group: vec3u) {{
                thread = id.x; group = of_group.x;
                var lent = 1u; var digest = 0u;
                let result = f{last}(&lent);
                for (var at = 0; at < {small}; at++) {{ digest = digest * 31 + array0[at]; }}
                for (var at = 0; at < {large}; at++) {{ digest = digest * 31 + array1[at]; }}
                let all = array(seen.x, seen.y, seen.z, seen.w, result, lent, digest);
                for (var at = 0u; at < {RESULTS}; at++) {{ data[id.x * {RESULTS} + at] = all[at]; }}
            }}"
        )
    }
}

struct Thread<'a> {
    program: &'a Program,
    index: u32,
    arrays: [Vec<u32>; 2],
    seen: [u32; VARIABLES],
}

#[derive(Default)]
struct Frame {
    variables: [u32; VARIABLES],
    turns: [u32; 4],
}

enum Leaving {
    Break,
    Continue,
    Return(u32),
}

impl Thread<'_> {
    fn call(&mut self, function: usize, lent: &mut u32) -> u32 {
        let mut frame =
            Frame { variables: [*lent, 1, self.index / self.program.group_size, self.index], ..Frame::default() };
        let outcome = self.run(&self.program.functions[function], &mut frame);
        *lent = frame.variables[0];
        if let Err(Leaving::Return(value)) = outcome {
            return value;
        }
        self.seen = std::array::from_fn(|at| self.seen[at].wrapping_mul(3).wrapping_add(frame.variables[at]));
        frame.variables[1]
    }

    fn value(&self, expression: &Expression, frame: &Frame) -> u32 {
        match expression {
            Expression::Constant(value) => *value,
            Expression::Variable(variable) => frame.variables[*variable],
            Expression::Thread => self.index,
            Expression::Group => self.index / self.program.group_size,
            Expression::Turn(depth) => frame.turns[*depth],
            Expression::Element(array, index) => {
                self.arrays[*array][(self.value(index, frame) % ARRAYS[*array]) as usize]
            }
            Expression::Binary(operator, both) => {
                match (*operator, self.value(&both[0], frame), self.value(&both[1], frame)) {
                    ("+", a, b) => a.wrapping_add(b),
                    ("-", a, b) => a.wrapping_sub(b),
                    ("*", a, b) => a.wrapping_mul(b),
                    ("^", a, b) => a ^ b,
                    ("/", a, b) => a.checked_div(b).unwrap_or(a),
                    (_, a, b) => a.checked_rem(b).unwrap_or(0),
                }
            }
        }
    }

    fn holds(&self, test: &Test, frame: &Frame) -> bool {
        self.value(&test.0, frame) % 4 < test.1
    }

    fn run(&mut self, body: &Body, frame: &mut Frame) -> Result<(), Leaving> {
        body.0.iter().try_for_each(|statement| self.step(statement, frame))
    }

    fn step(&mut self, statement: &Statement, frame: &mut Frame) -> Result<(), Leaving> {
        match statement {
            Statement::Assign(to, value) => frame.variables[*to] = self.value(value, frame),
            Statement::Swap(a, b) => frame.variables.swap(*a, *b),
            Statement::Store(array, index, value) => {
                let index = self.value(index, frame) % ARRAYS[*array];
                let value = self.value(value, frame);
                self.arrays[*array][index as usize] = value;
            }
            Statement::If(test, yes, no) => self.run(if self.holds(test, frame) { yes } else { no }, frame)?,
            Statement::Loop(depth, turns, body, test) => {
                for turn in 0..self.value(turns, frame) % 5 {
                    frame.turns[*depth] = turn;
                    match self.run(body, frame) {
                        Err(Leaving::Break) => break,
                        Ok(()) | Err(Leaving::Continue) => frame.turns[*depth] += 1,
                        leaving => return leaving,
                    }
                    if test.as_ref().is_some_and(|test| self.holds(test, frame)) {
                        break;
                    }
                }
            }
            Statement::Switch(value, bodies) => {
                match self.run(&bodies[[0, 1, 0, 2, 2][self.value(value, frame) as usize % 5]], frame) {
                    Err(Leaving::Break) => {}
                    outcome => return outcome,
                }
            }
            Statement::Call(function, lent, to) => {
                frame.variables[*to] = self.call(*function, &mut frame.variables[*lent])
            }
            Statement::Break => return Err(Leaving::Break),
            Statement::Continue => return Err(Leaving::Continue),
            Statement::Return(value) => return Err(Leaving::Return(self.value(value, frame))),
        }
        Ok(())
    }
}
