//! What a form asks, and the type of what it gives back.
//!
//! A [`Field`] gives its text, a [`Typed`] gives a value, and a tuple gives a tuple, which the form's owner takes apart by name.

use super::Field;
use crate::tui::Problem;

/// An answer that cannot be taken, and the place of its field.
pub type Rejected = (usize, Problem);
pub type Reader<T> = Box<dyn Fn(&[Field]) -> Result<T, Rejected>>;

pub trait Questions {
    type Answers: 'static;

    /// Adds its fields to the form's, and says how to read them.
    fn ask(self, fields: &mut Vec<Field>) -> Reader<Self::Answers>;
}

/// A field that gives a `T`.
pub struct Typed<T> {
    field: Field,
    read: ReadOne<T>,
}

type ReadOne<T> = Box<dyn Fn(&Field) -> Result<T, Problem>>;

impl Field {
    pub fn read<T>(self, read: impl Fn(&str) -> Result<T, Problem> + 'static) -> Typed<T> {
        Typed { field: self, read: Box::new(move |field| read(&field.answer())) }
    }

    /// It may be left empty, and then gives None.
    pub fn read_if_given<T>(
        self,
        read: impl Fn(&str) -> Result<T, Problem> + 'static,
    ) -> Typed<Option<T>> {
        self.optional().read(move |typed| (!typed.is_empty()).then(|| read(typed)).transpose())
    }

    /// Its text, or None if it is left empty.
    pub fn if_given(self) -> Typed<Option<String>> {
        self.read_if_given(|typed| Ok(typed.to_owned()))
    }

    /// A choice among values, each with its words. It starts at `chosen`, or else at the first.
    pub fn one_of<W: Into<String>, T: Clone + PartialEq + 'static>(
        label: impl Into<String>,
        choices: impl IntoIterator<Item = (W, T)>,
        chosen: &T,
    ) -> Typed<T> {
        let (words, values): (Vec<W>, Vec<T>) = choices.into_iter().unzip();
        let start = values.iter().position(|value| value == chosen).unwrap_or(0);
        let read = move |field: &Self| {
            let value = field.chosen().and_then(|place| values.get(place));
            value.cloned().ok_or_else(|| Problem::new("there is nothing to choose from."))
        };
        Typed { field: Self::choice(label, words, start), read: Box::new(read) }
    }
}

impl<T> Typed<T> {
    pub fn hint(self, hint: impl Into<String>) -> Self {
        Self { field: self.field.hint(hint), ..self }
    }
}

impl<T: 'static> Questions for Typed<T> {
    type Answers = T;

    fn ask(self, fields: &mut Vec<Field>) -> Reader<T> {
        let (place, read) = (fields.len(), self.read);
        fields.push(self.field);
        Box::new(move |fields| read(&fields[place]).map_err(|problem| (place, problem)))
    }
}

impl Questions for Field {
    type Answers = String;

    fn ask(self, fields: &mut Vec<Field>) -> Reader<String> {
        self.read(|typed| Ok(typed.to_owned())).ask(fields)
    }
}

/// Asked only in some cases.
impl<Q: Questions> Questions for Option<Q> {
    type Answers = Option<Q::Answers>;

    fn ask(self, fields: &mut Vec<Field>) -> Reader<Self::Answers> {
        let reader = self.map(|questions| questions.ask(fields));
        Box::new(move |fields| reader.as_ref().map(|read| read(fields)).transpose())
    }
}

impl Questions for () {
    type Answers = ();

    fn ask(self, _: &mut Vec<Field>) -> Reader<()> {
        Box::new(|_| Ok(()))
    }
}

macro_rules! tuples {
    ($(($($kind:ident $part:ident),+))+) => {$(
        impl<$($kind: Questions),+> Questions for ($($kind,)+) {
            type Answers = ($($kind::Answers,)+);

            fn ask(self, fields: &mut Vec<Field>) -> Reader<Self::Answers> {
                let ($($part,)+) = self;
                $(let $part = $part.ask(fields);)+
                Box::new(move |fields| Ok(($($part(fields)?,)+)))
            }
        }
    )+};
}

tuples! {
    (A a, B b)
    (A a, B b, C c)
    (A a, B b, C c, D d)
    (A a, B b, C c, D d, E e)
}
