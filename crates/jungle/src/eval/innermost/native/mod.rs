//! Machine code for the hot parts of the program, made by Cranelift.
//!
//! A unit is the code from the entry of a function, or from the return of a call, up to the next calls and returns. Units
//! work on the interpreter's own stack and heap. Whatever is rare (a collection, a check of the budget, a unit that is not
//! compiled) they leave to the interpreter: they write their registers back and name the instruction that it must go on
//! with. So the interpreter alone defines the meaning.
//!
//! A unit is first compiled alone, when it has become hot, and jumps to others through a table. Those that are jumped to
//! very often are compiled again as one region, in which they jump straight to each other.

mod instructions;
mod profile;
mod region;
mod state;
mod unit;

use cranelift_codegen::ir::{AbiParam, InstBuilder, Signature, Value, types};
use cranelift_codegen::isa::CallConv;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::Module;

use super::code::{Code, Start, Target};
use profile::{Compiled, Profile, Slot};
pub(super) use state::{Exit, State};

/// Where a unit starts.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub(super) at: Target,
    pub(super) start: Start,
}

pub(super) struct Native {
    /// `None` once it is dropped.
    module: Option<JITModule>,
    context: cranelift_codegen::Context,
    builder: FunctionBuilderContext,
    /// A line for each instruction. Machine code holds the address of this.
    table: Vec<Slot>,
    /// The address of a C function that takes a state and a unit.
    door: usize,
    profile: Profile,
}

impl std::fmt::Debug for Native {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Native").finish_non_exhaustive()
    }
}

fn signature(convention: CallConv, words: usize) -> Signature {
    Signature {
        params: vec![AbiParam::new(types::I64); words],
        ..Signature::new(convention)
    }
}

/// The state, the frame, the next free word of the heap, and three values.
fn unit_signature() -> Signature {
    signature(CallConv::Tail, 6)
}

impl Native {
    /// `None` where Cranelift cannot make or run code. `price` is that of the [`Profile`].
    pub(super) fn new(code: &Code, price: u64) -> Option<Self> {
        if !cfg!(all(
            any(target_arch = "x86_64", target_arch = "aarch64"),
            target_pointer_width = "64"
        )) {
            return None;
        }
        let mut flags = settings::builder();
        for (name, value) in [
            ("opt_level", "speed"),
            ("preserve_frame_pointers", "true"),
            ("enable_verifier", "false"),
            ("unwind_info", "false"),
        ] {
            flags.set(name, value).ok()?;
        }
        let target = cranelift_native::builder()
            .ok()?
            .finish(settings::Flags::new(flags))
            .ok()?;
        let convention = target.default_call_conv();
        let module = JITModule::new(JITBuilder::with_isa(
            target,
            cranelift_module::default_libcall_names(),
        ));

        let mut native = Self {
            context: module.make_context(),
            module: Some(module),
            builder: FunctionBuilderContext::new(),
            table: vec![Slot::default(); code.instructions.len()],
            door: 0,
            profile: Profile::new(price),
        };
        native.door = native.define(signature(convention, 2), |builder, parameters| {
            let fields = [
                state::FRAME,
                state::NEXT,
                state::value(0),
                state::value(1),
                state::value(2),
            ];
            let mut arguments = vec![parameters[0]];
            arguments.extend(fields.map(|field| {
                builder
                    .ins()
                    .load(types::I64, state::TRUSTED, parameters[0], field)
            }));
            let signature = builder.import_signature(unit_signature());
            builder
                .ins()
                .call_indirect(signature, parameters[1], &arguments);
            builder.ins().return_(&[]);
        })?;
        Some(native)
    }

    fn define(
        &mut self,
        signature: Signature,
        body: impl FnOnce(&mut FunctionBuilder<'_>, &[Value]),
    ) -> Option<usize> {
        let module = self.module.as_mut()?;
        module.clear_context(&mut self.context);
        let function = module.declare_anonymous_function(&signature).ok()?;
        self.context.func.signature = signature;
        let mut builder = FunctionBuilder::new(&mut self.context.func, &mut self.builder);
        let entry = builder.create_block();
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        builder.seal_block(entry);
        let parameters = builder.block_params(entry).to_vec();
        body(&mut builder, &parameters);
        builder.seal_all_blocks();
        builder.finalize(module.target_config());
        module.define_function(function, &mut self.context).ok()?;
        module.finalize_definitions().ok()?;
        Some(module.get_finalized_function(function).expose_provenance())
    }

    /// Compiles these units as one region, which takes their places in the table. Returns its size.
    fn compile(&mut self, code: &Code, entries: &[Entry]) -> Option<u64> {
        let table = self.table.as_mut_ptr().expose_provenance() as i64;
        let mut size = 0;
        let address = self.define(unit_signature(), |builder, parameters| {
            region::translate(builder, parameters, code, entries, table);
            size = builder.func.dfg.num_insts() as u64;
        })?;
        for entry in entries {
            self.table[entry.at as usize].code = address as u64;
        }
        Some(size)
    }

    /// Runs from `entry`, whose unit is compiled first if it has not been. Returns `None` if that fails.
    ///
    /// # Safety
    ///
    /// `code` must be the code that this was made for, and `state` must satisfy the interpreter's invariants at `entry`.
    pub(super) unsafe fn run(
        &mut self,
        code: &Code,
        entry: Entry,
        state: &mut State,
    ) -> Option<()> {
        if self.table[entry.at as usize].code == 0 {
            let size = self.compile(code, &[entry])?;
            self.profile.add(Compiled { entry, size });
        }
        let fuel = state.fuel;
        // SAFETY: the door has this signature, and the units do to the state what the interpreter would.
        unsafe {
            let door: extern "C" fn(*mut State, u64) =
                std::mem::transmute(std::ptr::with_exposed_provenance::<u8>(self.door));
            door(state, self.table[entry.at as usize].code);
        }
        let steps = fuel.abs_diff(state.fuel);
        if let Some(entries) = self.profile.region_after(steps, &self.table) {
            // If this fails, the units stay as they are.
            self.compile(code, &entries);
        }
        Some(())
    }
}

impl Drop for Native {
    fn drop(&mut self) {
        // SAFETY: no unit is running, and all their addresses go with `self`.
        self.module
            .take()
            .into_iter()
            .for_each(|module| unsafe { module.free_memory() });
    }
}
