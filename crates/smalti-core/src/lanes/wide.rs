//! Plain data and its lane-wide twin, taken apart and put together word by word.

use super::{Float, Int, Lanes, UInt, Vec2, Vec3, Vec4};

/// Plain data, made of 32-bit numbers, that has a lane-wide twin.
///
/// `f32`, `u32` and `i32` become [`Float`], [`UInt`] and [`Int`]; `[f32; 2]` to `[f32; 4]` become [`Vec2`] to [`Vec4`];
/// other arrays and tuples go element by element. Derive it for a struct `Name` to get `NameLanes<S>`; it cannot
/// be implemented by hand.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no lane-wide twin",
    note = "use `f32`, `u32` or `i32`, an array or a tuple of them, or a struct with `#[derive(Wide)]`"
)]
#[doc(alias("SoA"))]
pub trait Wide: Sized + 'static {
    /// One value in each lane.
    type Lanes<S: Lanes>: Copy + std::fmt::Debug;
    #[doc(hidden)]
    const WORDS: usize;

    #[doc(hidden)]
    fn read<S: Lanes>(from: &mut impl WordSource<S>, at: usize) -> Self::Lanes<S>;
    #[doc(hidden)]
    fn write<S: Lanes>(lanes: &Self::Lanes<S>, to: &mut impl WordSink<S>, at: usize);

    /// This value in every lane.
    fn splat<S: Lanes>(&self) -> Self::Lanes<S>;
    /// The value in one lane.
    fn lane<S: Lanes>(lanes: &Self::Lanes<S>, lane: usize) -> Self;
}

/// Gives the words of a [`Wide`] value. They are asked for in rising order, each once.
pub trait WordSource<S: Lanes> {
    /// An integer word.
    fn word(&mut self, at: usize) -> UInt<S>;

    /// A float word; interpolation treats the two kinds differently.
    #[inline(always)]
    fn float(&mut self, at: usize) -> Float<S> {
        Float::from_bits(self.word(at))
    }
}

/// Takes the words of a [`Wide`] value, in rising order.
pub trait WordSink<S: Lanes> {
    /// Takes one word.
    fn put(&mut self, at: usize, word: UInt<S>);
}

macro_rules! wide {
    ($(
        impl[$($generics:tt)*] $plain:ty => $lanes:ty, $words:expr;
        read($from:ident, $at:ident) $read:expr;
        write($value:ident, $to:ident) $write:expr;
        splat($one:ident) $splat:expr;
        lane($lane:ident) $pick:expr;
    )*) => {$(
        #[allow(unused_variables, clippy::unused_unit)]
        impl<$($generics)*> Wide for $plain {
            type Lanes<S: Lanes> = $lanes;
            const WORDS: usize = $words;

            #[inline(always)]
            fn read<S: Lanes>($from: &mut impl WordSource<S>, $at: usize) -> $lanes {
                $read
            }

            #[inline(always)]
            fn write<S: Lanes>($value: &$lanes, $to: &mut impl WordSink<S>, $at: usize) {
                $write;
            }

            #[inline(always)]
            fn splat<S: Lanes>(&self) -> $lanes {
                let $one = self;
                $splat
            }

            #[inline(always)]
            fn lane<S: Lanes>($value: &$lanes, $lane: usize) -> Self {
                $pick
            }
        }
    )*};
}

wide! {
    impl[] f32 => Float<S>, 1;
    read(from, at) from.float(at);
    write(value, to) to.put(at, value.to_bits());
    splat(one) (*one).into();
    lane(lane) value.lane(lane);

    impl[] u32 => UInt<S>, 1;
    read(from, at) from.word(at);
    write(value, to) to.put(at, *value);
    splat(one) (*one).into();
    lane(lane) value.lane(lane);

    impl[] i32 => Int<S>, 1;
    read(from, at) from.word(at).to_int();
    write(value, to) to.put(at, value.to_uint());
    splat(one) (*one).into();
    lane(lane) value.lane(lane);
}

macro_rules! vectors {
    ($($vector:ident[$size:literal]: $($index:literal $part:ident)*;)*) => {$(wide! {
        impl[] [f32; $size] => $vector<S>, $size;
        read(from, at) $vector { $($part: from.float(at + $index)),* };
        write(value, to) { $(to.put(at + $index, value.$part.to_bits());)* };
        splat(one) (*one).into();
        lane(lane) value.lane(lane);
    })*};
}

vectors! {
    Vec2[2]: 0 x 1 y;
    Vec3[3]: 0 x 1 y 2 z;
    Vec4[4]: 0 x 1 y 2 z 3 w;
}

// Loops, not `map`: a closure would not be compiled for the level.
macro_rules! arrays {
    ($($element:ty),*) => {$(wide! {
        impl[const N: usize] [$element; N] => [<$element as Wide>::Lanes<S>; N], N * <$element>::WORDS;
        read(from, at) {
            let mut all = [<$element>::default().splat::<S>(); N];
            for (index, one) in all.iter_mut().enumerate() {
                *one = <$element>::read(from, at + index * <$element>::WORDS);
            }
            all
        };
        write(value, to) for (index, one) in value.iter().enumerate() {
            <$element>::write(one, to, at + index * <$element>::WORDS);
        };
        splat(plain) {
            let mut all = [<$element>::default().splat::<S>(); N];
            for (one, plain) in all.iter_mut().zip(plain) {
                *one = plain.splat();
            }
            all
        };
        lane(lane) value.map(|one| <$element>::lane(&one, lane));
    })*};
}

arrays!(u32, i32, [f32; 2], [f32; 3], [f32; 4]);

macro_rules! tuples {
    ($(($($index:tt $element:ident),*))*) => {$(wide! {
        impl[$($element: Wide),*] ($($element,)*) => ($($element::Lanes<S>,)*), 0 $(+ $element::WORDS)*;
        read(from, at) {
            let sizes: &[usize] = &[$($element::WORDS),*];
            ($($element::read(from, at + sizes[..$index].iter().sum::<usize>()),)*)
        };
        write(value, to) {
            let sizes: &[usize] = &[$($element::WORDS),*];
            $($element::write(&value.$index, to, at + sizes[..$index].iter().sum::<usize>());)*
        };
        splat(one) ($(one.$index.splat::<S>(),)*);
        lane(lane) ($($element::lane(&value.$index, lane),)*);
    })*};
}

tuples!(() (0 A, 1 B) (0 A, 1 B, 2 C) (0 A, 1 B, 2 C, 3 D));
