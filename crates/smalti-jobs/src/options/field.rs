//! The three shapes of an option's field, behind one interface.

use std::ffi::{OsStr, OsString};

use super::{Arity, Declaration, Value, ValueKind};

/// The field of an option, whatever its type.
pub trait Field {
    /// The canonical text of each value that was stated. A switch that is on has one, which is empty.
    fn texts(&self) -> Vec<OsString>;

    /// Takes one value: in place of the last, or after it if the option is repeatable. The error says what is allowed.
    fn add(&mut self, declaration: &Declaration, text: &OsStr) -> Result<(), String>;

    /// Makes it unstated.
    fn clear(&mut self);

    /// Checks values that a program has put into the field, as if they had been typed. The error has the value at
    /// fault, and what is allowed.
    fn check(&self, declaration: &Declaration) -> Result<(), (OsString, String)>;
}

/// What the type of a field says about its option.
pub trait Typed {
    /// The type of one value.
    type Value: Value;
    /// How many values it holds.
    const ARITY: Arity;
}

impl Typed for bool {
    type Value = String;
    const ARITY: Arity = Arity::Switch;
}

impl<T: Value> Typed for Option<T> {
    type Value = T;
    const ARITY: Arity = Arity::One;
}

impl<T: Value> Typed for Vec<T> {
    type Value = T;
    const ARITY: Arity = Arity::Many;
}

impl Field for bool {
    fn texts(&self) -> Vec<OsString> {
        self.then(OsString::new).into_iter().collect()
    }

    fn add(&mut self, _: &Declaration, text: &OsStr) -> Result<(), String> {
        *self = text.is_empty();
        if *self { Ok(()) } else { Err("it is a switch, and takes no value".into()) }
    }

    fn clear(&mut self) {
        *self = false;
    }

    fn check(&self, _: &Declaration) -> Result<(), (OsString, String)> {
        Ok(())
    }
}

impl<T: Value> Field for Option<T> {
    fn texts(&self) -> Vec<OsString> {
        self.iter().map(T::canonical).collect()
    }

    fn add(&mut self, declaration: &Declaration, text: &OsStr) -> Result<(), String> {
        *self = Some(declaration.parse(text)?);
        Ok(())
    }

    fn clear(&mut self) {
        *self = None;
    }

    fn check(&self, declaration: &Declaration) -> Result<(), (OsString, String)> {
        check_values(self.as_slice(), declaration)
    }
}

impl<T: Value> Field for Vec<T> {
    fn texts(&self) -> Vec<OsString> {
        self.iter().map(T::canonical).collect()
    }

    fn add(&mut self, declaration: &Declaration, text: &OsStr) -> Result<(), String> {
        self.push(declaration.parse(text)?);
        Ok(())
    }

    fn clear(&mut self) {
        Vec::clear(self);
    }

    fn check(&self, declaration: &Declaration) -> Result<(), (OsString, String)> {
        check_values(self, declaration)
    }
}

fn check_values<T: Value>(values: &[T], declaration: &Declaration) -> Result<(), (OsString, String)> {
    let check = |text: OsString| declaration.parse::<T>(&text).map(drop).map_err(|allowed| (text, allowed));
    values.iter().map(T::canonical).try_for_each(check)
}

/// All that is said of one option in a language that has types, such as TOML or Python.
#[derive(Clone, Debug)]
pub enum Input {
    /// For a switch.
    Bool(bool),
    /// One value.
    Number(f64),
    /// One value, as it would be typed.
    Text(OsString),
    /// The parts of one value, such as a size; or the values of a repeatable option.
    List(Vec<Input>),
}

impl Input {
    /// The text of each value that it gives an option.
    pub(super) fn texts(&self, declaration: &Declaration) -> Result<Vec<OsString>, &'static str> {
        let text = |value: &Self| value.text(if declaration.kind == ValueKind::Size { "x" } else { "," });
        // Two numbers are one view, not two.
        let is_one_value = |items: &[Self]| {
            declaration.kind == ValueKind::Coordinates && matches!(items.first(), Some(Self::Number(_)))
        };
        match (self, declaration.arity) {
            (Self::Bool(is_on), Arity::Switch) => Ok(is_on.texts()),
            (_, Arity::Switch) => Err("it is true or false"),
            (Self::List(items), Arity::Many) if !is_one_value(items) => items.iter().map(text).collect(),
            _ => Ok(vec![text(self)?]),
        }
    }

    fn text(&self, separator: &str) -> Result<OsString, &'static str> {
        match self {
            Self::Bool(_) => Err("it takes text, a number or a list, not true or false"),
            Self::Number(number) => Ok(number.to_string().into()),
            Self::Text(text) => Ok(text.clone()),
            Self::List(items) => {
                let parts: Vec<_> = items.iter().map(|item| item.text(separator)).collect::<Result<_, _>>()?;
                Ok(parts.join(separator.as_ref()))
            }
        }
    }
}
