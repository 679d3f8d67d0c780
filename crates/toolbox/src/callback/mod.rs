//! Host functions that call back into the guest, such as `qsort`.
//!
//! Such a function is an `async fn` whose first parameter is a [`Reentry`]. The program really calls
//! a short guest routine, the *driver*, which alternates between the function's gate and the call
//! that the function is waiting for. So a callback is ordinary guest code on its caller's stack: it
//! can be preempted, stepped and unwound, and may recurse or never return.

#[cfg(test)]
mod tests;

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::pin::Pin;
use std::ptr::NonNull;
use std::rc::Rc;
use std::task::{Context, Poll, Waker};

use swift9_machine::asm::*;
use swift9_machine::{Address, Cpu};

use crate::abi::{
    Argument, FIRST_GPR, GPR_WORDS, LAST_FPR, PARAMETER_AREA, Return, VarArgs, Word,
    trace_arguments,
};
use crate::loader::{Answer, ConnectionId, Question};
use crate::{Env, Halt, TransitionVector};

/// A linkage area and eight words of parameters. The driver's frame grows if a callback needs more.
const FRAME: u32 = 64;
/// The driver sets this register to 0 the first time that it calls the gate, and to 1 after that.
const RESUMING: usize = 11;
/// The gate leaves in this register the code that the driver is to call, or 0 if it is to return.
const NEXT: usize = 12;
/// How far back from the gate's return address the driver goes to call the gate again.
const RESUME_DISTANCE: u32 = 5 * 4;

/// The driver of the function behind `gate`.
pub(crate) fn driver(gate: Address) -> [u32; 18] {
    let (resuming, next) = (RESUMING as u32, NEXT as u32);
    [
        mflr(0),
        stw(0, 8, 1),
        stwu(1, -(FRAME as i16), 1),
        li(resuming, 0),
        b(4),
        // The callback.
        mtctr(next),
        BCTR | 1,
        li(resuming, 1),
        // The gate.
        lis(next, (gate.0 >> 16) as i16),
        ori(next, next, gate.0 as u16),
        mtctr(next),
        BCTR | 1,
        cmpwi(next, 0),
        bne(-8),
        lwz(1, 0, 1),
        lwz(0, 8, 1),
        mtlr(0),
        BLR,
    ]
}

/// What a function shares with the gate that runs it.
struct Link {
    /// The frame of the function's caller.
    caller: Address,
    /// An [`Env`], while the gate is running the function and nothing has borrowed it.
    env: Cell<Option<NonNull<()>>>,
    question: Cell<Option<Question>>,
}

/// How a function that calls back reaches the machine.
#[derive(Clone)]
pub struct Reentry(Rc<Link>);

impl Reentry {
    /// Lends the call's surroundings, which cannot be kept across an `await`.
    pub fn with<R>(&self, body: impl FnOnce(&mut Env) -> R) -> R {
        let env = self
            .0
            .env
            .take()
            .expect("only a running function borrows, and not twice");
        // SAFETY: `Running::step` made this pointer from a `&mut Env` that it does not use until it
        // has cleared the cell, and taking it from the cell keeps this reference the only one.
        // `body` must accept any lifetime, so it can neither keep the reference nor store another.
        let result = body(unsafe { env.cast::<Env>().as_mut() });
        self.0.env.set(Some(env));
        result
    }

    /// Calls the guest's `function`, and gives its result.
    pub async fn call<R: Returned>(
        &self,
        function: Address,
        arguments: impl Arguments,
    ) -> Result<R, Halt> {
        let mut outgoing = Outgoing::default();
        arguments.append_to(&mut outgoing);
        self.with(|env| outgoing.pass(env, function, self.0.caller))?;
        suspend().await;
        Ok(self.with(|env| R::read(env.cpu)))
    }

    /// Lets the scheduler act. If the task has been made to wait, this lasts until it is woken.
    pub async fn pause(&self) {
        self.with(|env| env.cpu.set_gpr(NEXT, (env.cpu.lr() - RESUME_DISTANCE).0));
        suspend().await;
    }

    /// Puts a question to the loader.
    pub async fn ask(&self, question: Question) -> Answer {
        self.0.question.set(Some(question));
        suspend().await;
        self.with(|env| env.state.loader.answer.take())
            .expect("the loader answers first")
    }

    /// The pointer to one of InterfaceLib's own functions.
    pub async fn system_function(&self, name: &str) -> Result<Address, Halt> {
        let missing = |_| Halt::Unimplemented(format!("{name} without InterfaceLib"));
        let library = self
            .ask(Question::Library {
                name: "InterfaceLib".into(),
                load: true,
            })
            .await
            .map_err(missing)?;
        let symbol = self
            .ask(Question::Symbol(ConnectionId(library.number), name.into()))
            .await;
        Ok(symbol.map_err(missing)?.address)
    }
}

async fn suspend() {
    let mut resumed = false;
    std::future::poll_fn(|_| match std::mem::replace(&mut resumed, true) {
        true => Poll::Ready(()),
        false => Poll::Pending,
    })
    .await;
}

/// The arguments of a callback, as the calling convention lays them out.
#[derive(Default)]
pub struct Outgoing {
    words: Vec<u32>,
    floats: Vec<f64>,
}

impl Outgoing {
    fn pass(self, env: &mut Env, function: Address, caller: Address) -> Result<(), Halt> {
        if function.is_null() {
            return Err(Halt::Misuse("the callback is null".into()));
        }
        let function = TransitionVector::read(env.memory, function)?;
        if function.code.is_null() {
            return Err(Halt::Misuse(
                "the callback's transition vector has no code".into(),
            ));
        }
        let size = (PARAMETER_AREA + 4 * self.words.len() as u32).next_multiple_of(16);
        let frame = caller - size.max(FRAME);
        env.memory.write(frame.cast(), caller)?;
        env.cpu.set_gpr(1, frame.0);
        for (index, word) in (0..).zip(self.words) {
            match index {
                ..GPR_WORDS => env.cpu.set_gpr(FIRST_GPR + index as usize, word),
                _ => env
                    .memory
                    .write((frame + PARAMETER_AREA).cast().element(index), word)?,
            }
        }
        for (number, value) in (1..=LAST_FPR).zip(self.floats) {
            env.cpu.set_fpr(number, value);
        }
        env.cpu.set_gpr(2, function.toc.0);
        env.cpu.set_gpr(NEXT, function.code.0);
        Ok(())
    }
}

/// What a callback can be given: a value, or a tuple or list of them. Tuples may nest.
pub trait Arguments {
    fn append_to(self, outgoing: &mut Outgoing);
}

impl<T: Word> Arguments for T {
    fn append_to(self, outgoing: &mut Outgoing) {
        outgoing.words.push(self.to_word());
    }
}

impl Arguments for u64 {
    fn append_to(self, outgoing: &mut Outgoing) {
        outgoing.words.extend([(self >> 32) as u32, self as u32]);
    }
}

impl Arguments for f64 {
    fn append_to(self, outgoing: &mut Outgoing) {
        outgoing.floats.push(self);
        self.to_bits().append_to(outgoing);
    }
}

impl<T: Arguments> Arguments for Vec<T> {
    fn append_to(self, outgoing: &mut Outgoing) {
        self.into_iter().for_each(|each| each.append_to(outgoing));
    }
}

/// What a callback can return.
pub trait Returned {
    fn read(cpu: &Cpu) -> Self;
}

impl Returned for () {
    fn read(_: &Cpu) {}
}

impl<T: Word> Returned for T {
    fn read(cpu: &Cpu) -> Self {
        T::from_word(cpu.gpr(FIRST_GPR))
    }
}

impl Returned for f64 {
    fn read(cpu: &Cpu) -> Self {
        cpu.fpr(1)
    }
}

/// A function that has its arguments, and gives its result to the guest when it ends.
pub type Job = Pin<Box<dyn Future<Output = Result<(), Halt>>>>;
/// Reads a function's arguments, and makes its job.
pub type Start = fn(&mut Env, Reentry) -> Result<Job, Halt>;

/// An `async fn` that the guest can call. `Parameters` only tells the arities apart.
pub trait CallingFunction<Parameters> {
    fn start(self, env: &mut Env, guest: Reentry) -> Result<Job, Halt>;
}

macro_rules! arities {
    ($(($($P:ident)*))*) => {$(
        impl<$($P: Arguments),*> Arguments for ($($P,)*) {
            fn append_to(self, _outgoing: &mut Outgoing) {
                let ($($P,)*) = self;
                $($P.append_to(_outgoing);)*
            }
        }

        impl<F, W, $($P: Argument),*> CallingFunction<($($P,)*)> for F
        where
            F: Fn(Reentry, $($P),*) -> W,
            W: Future<Output: Return> + 'static,
        {
            fn start(self, env: &mut Env, guest: Reentry) -> Result<Job, Halt> {
                let mut _arguments = VarArgs::above(guest.0.caller);
                $(let $P: $P = _arguments.next(env)?;)*
                if let Some(line) = &mut env.trace {
                    trace_arguments(line, &[$(&$P),*]);
                }
                let work = self(guest.clone(), $($P),*);
                Ok(Box::pin(async move {
                    let result = work.await;
                    guest.with(|env| result.give(env))
                }))
            }
        }
    )*};
}

arities! {
    () (A) (A B) (A B C) (A B C D) (A B C D E) (A B C D E G) (A B C D E G H) (A B C D E G H I)
    (A B C D E G H I J) (A B C D E G H I J K) (A B C D E G H I J K L)
    (A B C D E G H I J K L M)
}

/// The functions that are waiting for the guest, each by its caller's frame.
#[derive(Default)]
pub(crate) struct Running(RefCell<BTreeMap<Address, (Reentry, Job)>>);

impl Running {
    /// Serves the gate that a driver calls.
    pub fn step(&self, env: &mut Env, start: Start) -> Result<(), Halt> {
        let caller: Address = env.memory.read(env.cpu.sp().cast())?;
        let mut running = self.0.borrow_mut();
        if env.cpu.gpr(RESUMING) == 0 {
            // What `longjmp` has left below this frame will never be resumed.
            let stack = env.state.kernel.current_stack();
            if stack.contains(caller) {
                running
                    .extract_if(stack.start..caller, |_, _| true)
                    .for_each(drop);
            }
            let guest = Reentry(Rc::new(Link {
                caller,
                env: Cell::new(None),
                question: Cell::new(None),
            }));
            running.insert(caller, (guest.clone(), start(env, guest)?));
        }
        let (Reentry(link), job) = (running.get_mut(&caller)).ok_or_else(|| {
            Halt::Misuse("a callback returned twice, or damaged the stack".into())
        })?;
        link.env.set(Some(NonNull::from(&mut *env).cast()));
        let polled = job.as_mut().poll(&mut Context::from_waker(Waker::noop()));
        link.env.set(None);
        if let Poll::Ready(result) = polled {
            running.remove(&caller);
            env.cpu.set_gpr(NEXT, 0);
            return result;
        }
        link.question.take().map_or(Ok(()), |question| {
            env.cpu.set_gpr(RESUMING, 1);
            Err(Halt::Ask(Box::new(question)))
        })
    }
}
