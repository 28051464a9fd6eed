//! Runs a [`Program`]. A call's operands and its own variables are on the stack, from its base on.

use super::heap::{Heap, Value};
use super::program::{Op, Program};
use crate::budget::{Meter, Stop};
use crate::rewrite::Equations;
use crate::term::Term;

/// The budget is charged once for so many calls.
const BATCH: i64 = 256;

#[derive(Default)]
pub(super) struct Machine {
    pub heap: Heap,
    stack: Vec<Value>,
    /// Where each caller goes on, and its base.
    frames: Vec<(u32, u32)>,
}

impl Machine {
    /// Takes the operands of a call, unless that takes more than `most` nodes.
    pub fn load(&mut self, program: &Program, operands: &[Term], most: usize) -> bool {
        self.heap.reset();
        self.stack.clear();
        self.frames.clear();
        self.heap.import(program, operands, most, &mut self.stack)
    }

    /// The result, or `None` if it gave up; and the number of calls.
    pub fn run(
        &mut self,
        program: &Program,
        equations: &Equations,
        entry: u32,
        meter: &mut Meter,
    ) -> Result<(Option<Value>, i64), Stop> {
        // As locals they can stay in registers.
        let (mut stack, mut frames, heap) =
            (std::mem::take(&mut self.stack), std::mem::take(&mut self.frames), &mut self.heap);
        let (code, mut next, mut base, mut calls) = (&program.code[..], entry as usize, 0, 0);
        macro_rules! pop {
            () => {
                stack.pop().unwrap_or_default()
            };
        }
        macro_rules! count_call {
            () => {
                calls += 1;
                if calls % BATCH == 0 {
                    meter.charge(BATCH as usize)?;
                    meter.make_room_in(&stack, 16 * BATCH as usize)?;
                    meter.make_room_in(&frames, BATCH as usize)?;
                    meter.make_room_in(&heap.words, 16 * BATCH as usize)?;
                    if stack.len() > u32::MAX as usize / 2 {
                        return Err(Stop::Memory);
                    }
                }
            };
        }
        macro_rules! fetch {
            ($path:expr) => {
                $path.follow(stack[base + $path.root as usize], &heap.words, program)
            };
        }
        let result = loop {
            // A rewrite is some tests, some loads and a call. Loops of their own predict better than one jump for all.
            let mut op = &code[next];
            loop {
                next = match *op {
                    Op::Is { ref path, operator, otherwise } => {
                        if fetch!(path).operator() == operator {
                            next + 1
                        } else {
                            otherwise as usize
                        }
                    }
                    Op::Switch { ref path, lowest, count, table } => {
                        let case = fetch!(path).operator().wrapping_sub(lowest).min(count);
                        program.tables[table as usize + usize::from(case)] as usize
                    }
                    _ => break,
                };
                op = &code[next];
            }
            while let Op::Near(root, child) = *op {
                let value = stack[base + usize::from(root)];
                stack.push(child.map_or(value, |index| heap.words[value.offset() + usize::from(index)]));
                next += 1;
                op = &code[next];
            }
            next += 1;
            match *op {
                Op::Is { .. } | Op::Switch { .. } | Op::Near(..) => next -= 1,
                Op::Load(ref path) => stack.push(fetch!(path)),
                Op::Constant(value) => stack.push(value),
                Op::Build { mut head, arity, is_sort_known } => {
                    let first = stack.len() - usize::from(arity);
                    if !is_sort_known {
                        let operands = &stack[first..];
                        let table = equations.operator(head.operator()).profile().map(|profile| &profile.table);
                        let sort = table.map(|table| (table.lookup(|index| operands[index].sort()), table.kind()));
                        let Some((sort, _)) = sort.filter(|(sort, kind)| sort != kind) else { break None };
                        head = Value::new(head.operator(), sort);
                    }
                    if heap.words.len() > heap.limit {
                        heap.collect(&mut stack, program, meter)?;
                    }
                    let value = head.at(heap.words.len());
                    stack[first..].iter().for_each(|&operand| heap.words.push(operand));
                    stack[first] = value;
                    stack.truncate(first + 1);
                }
                Op::Call { target, arity } => {
                    count_call!();
                    frames.push((next as u32, base as u32));
                    (next, base) = (target as usize, stack.len() - usize::from(arity));
                }
                Op::TailCall { target, arity } => {
                    count_call!();
                    let (arity, first) = (usize::from(arity), stack.len() - usize::from(arity));
                    match stack[first..] {
                        [a] => stack[base] = a,
                        [a, b] => (stack[base], stack[base + 1]) = (a, b),
                        [a, b, c] => (stack[base], stack[base + 1], stack[base + 2]) = (a, b, c),
                        _ => stack.copy_within(first.., base),
                    }
                    stack.truncate(base + arity);
                    next = target as usize;
                }
                Op::Return => {
                    let value = stack[stack.len() - 1];
                    let Some((caller, its_base)) = frames.pop() else { break Some(value) };
                    stack[base] = value;
                    stack.truncate(base + 1);
                    (next, base) = (caller as usize, its_base as usize);
                }
                Op::Same { otherwise } => {
                    let (right, left) = (pop!(), pop!());
                    if !heap.are_equal(left, right, program, meter)? {
                        next = otherwise as usize;
                    }
                }
                Op::HasSort { sorts, otherwise } => {
                    if !program.sorts[sorts as usize].contains(pop!().sort()) {
                        next = otherwise as usize;
                    }
                }
                Op::Compare { truth } => {
                    let (right, left) = (pop!(), pop!());
                    let is_same = heap.are_equal(left, right, program, meter)?;
                    stack.push(program.constants[truth as usize + usize::from(is_same)]);
                }
                Op::Connective { truth, table, arity } => {
                    let (truths, first) = (&program.constants[truth as usize..][..2], stack.len() - usize::from(arity));
                    let row = stack
                        .drain(first..)
                        .try_fold(0, |row, value| Some(2 * row + truths.iter().position(|it| *it == value)?));
                    let Some(row) = row else { break None };
                    stack.push(truths[usize::from(table >> row & 1)]);
                }
                Op::Branch { truth, otherwise } => match (pop!(), &program.constants[truth as usize..][..2]) {
                    (test, [no, _]) if test == *no => next = otherwise as usize,
                    (test, [_, yes]) if test == *yes => {}
                    _ => break None,
                },
                Op::AtLeast { least, otherwise } => {
                    if pop!().number().is_none_or(|value| value < least.into()) {
                        next = otherwise as usize;
                    }
                }
                Op::Arithmetic(operation) => {
                    let (Some(right), Some(left)) = (pop!().number(), pop!().number()) else { break None };
                    let Some(value) = operation(left, right).and_then(|value| program.numeral(value)) else {
                        break None;
                    };
                    stack.push(value);
                }
                Op::Relation { holds, truth } => {
                    let (Some(right), Some(left)) = (pop!().number(), pop!().number()) else { break None };
                    stack.push(program.constants[truth as usize + usize::from(holds(&left, &right))]);
                }
                Op::Jump(target) => next = target as usize,
                Op::Resize(length) => {
                    stack.resize(base + length as usize, Value::new(Value::OPAQUE, Default::default()))
                }
                Op::Store(root) => stack[base + root as usize] = stack[stack.len() - 1],
                Op::Drop => _ = stack.pop(),
                Op::GiveUp => break None,
            }
        };
        (self.stack, self.frames) = (stack, frames);
        Ok((result, calls))
    }
}
