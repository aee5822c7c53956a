//! Everyday Rust that cuts across the other files.

use skel::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, Element)]
#[repr(u8)]
enum Kind {
    Light = 1,
    Heavy = 200,
}

#[device]
impl Kind {
    fn mass(&self) -> f32 {
        match self {
            Self::Light => 1.0,
            Kind::Heavy => 9.0,
        }
    }
}

#[derive(Clone, Copy, Debug, Element)]
struct Stack<T, const N: usize>
where
    T: Element,
{
    items: [T; N],
    len: usize,
}

#[device]
impl<T: Element + Default, const N: usize> Stack<T, N> {
    fn new() -> Self {
        Self {
            items: [T::default(); N],
            len: 0,
        }
    }

    fn push(&mut self, item: T) {
        if self.len == N {
            return;
        }
        self.items[self.len] = item;
        self.len += 1;
    }

    fn pop(&mut self) -> Option<T> {
        self.len = self.len.checked_sub(1)?;
        Some(self.items[self.len])
    }

    fn as_slice(&self) -> &[T] {
        &self.items[..self.len]
    }
}

#[device]
fn insertion_sort<T>(values: &mut [T])
where
    T: PartialOrd + Copy,
{
    for i in 1..values.len() {
        let mut j = i;
        while j > 0 && values[j] < values[j - 1] {
            values.swap(j, j - 1);
            j -= 1;
        }
    }
}

type Scalar = f64;

#[test]
fn a_small_program() {
    #[skeleton(map)]
    fn run((n, kind): (u32, Kind)) -> ([(u8, i32); 4], Stack<u32, 3>, Scalar, i32, u32) {
        let mut stack = Stack::new();
        for i in 0..n {
            stack.push(i * i);
        }
        let mut popped = stack;
        let mut digits = 0;
        while let Some(top) = popped.pop() {
            digits = digits * 10 + top;
        }
        let mut pairs = [(kind as u8, 3), (n as u8, -1), (2, 7), (2, -(n as i32))];
        insertion_sort(&mut pairs[..3]);
        let (a, b) = (&pairs[0].1, &pairs[3].1);
        let scale = |x| x * 2.0;
        let mass = scale(Scalar::from(kind.mass())) + Scalar::EPSILON.sqrt();
        let lone: (i32,) = (*a.max(b) + -b,);
        _ = pairs[n as usize % 4];
        (
            pairs,
            stack,
            mass,
            lone.0,
            digits + stack.as_slice().iter().sum::<u32>(),
        )
    }
    agrees!(
        run,
        (0..5).flat_map(|n| [(n, Kind::Light), (n, Kind::Heavy)])
    );
}

#[derive(Clone, Copy, Element)]
struct Window<'a> {
    values: &'a [f32],
    middle: usize,
}

#[device]
impl Window<'_> {
    fn at(&self, offset: isize) -> f32 {
        self.values[self.middle.wrapping_add_signed(offset)]
    }
}

#[test]
fn references_inside_values() {
    #[skeleton(map)]
    fn run(mut values: [f32; 3]) -> (f32, [f32; 3]) {
        let window = Window {
            values: &values,
            middle: 1,
        };
        let slope = window.at(1) - window.at(-1);
        let mut largest: Option<&mut f32> = None;
        for value in &mut values {
            match largest {
                Some(ref best) if **best >= *value => {}
                _ => largest = Some(value),
            }
        }
        *largest.unwrap() = 0.0;
        (slope, values)
    }
    agrees!(run, [[1.0, 5.0, 2.0], [3.0, 1.0, 7.0]]);
}
