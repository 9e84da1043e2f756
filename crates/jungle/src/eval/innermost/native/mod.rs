//! Machine code for the hot parts of the program, made by Cranelift.
//!
//! A unit is the code from the entry of a function, or from the return of a call, up to the next calls and returns. Units
//! work on the interpreter's own stack and heap, and jump to each other through a table. Whatever is rare (a collection, a
//! check of the budget, a unit that is not compiled) they leave to the interpreter: they write their registers back and
//! name the instruction that it must go on with. So the interpreter alone defines the meaning.

mod unit;

use cranelift_codegen::ir::{AbiParam, InstBuilder, Signature, types};
use cranelift_codegen::isa::CallConv;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::Module;

use super::code::{Code, Start};

/// What machine code reads and writes. Every field is a 64-bit word; pointers are stored as their addresses.
#[repr(C)]
#[derive(Debug, Default)]
pub(super) struct State {
    pub(super) heap: u64,
    pub(super) limit: u64,
    pub(super) last_frame: u64,
    pub(super) fuel: u64,
    pub(super) frame: u64,
    pub(super) next: u64,
    /// On leaving, the instruction to go on with.
    pub(super) at: u64,
    /// On entering, the first three arguments, or the value returned.
    pub(super) values: [u64; 3],
}

pub(super) struct Native {
    /// `None` once it is dropped.
    module: Option<JITModule>,
    context: cranelift_codegen::Context,
    builder: FunctionBuilderContext,
    /// For each instruction, the address of the unit that starts there, or 0. Machine code holds the address of this.
    table: Box<[u64]>,
    /// The address of a C function that takes a state and a unit.
    door: usize,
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
    /// `None` where Cranelift cannot make or run code.
    pub(super) fn new(code: &Code) -> Option<Self> {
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
            table: vec![0; code.instructions.len()].into(),
            door: 0,
        };
        native.door = native.define(signature(convention, 2), |builder, parameters| {
            let fields = [
                unit::FRAME,
                unit::NEXT,
                unit::VALUES,
                unit::VALUES + 8,
                unit::VALUES + 16,
            ];
            let mut arguments = vec![parameters[0]];
            arguments.extend(fields.map(|field| {
                builder
                    .ins()
                    .load(types::I64, unit::TRUSTED, parameters[0], field)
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
        body: impl FnOnce(&mut FunctionBuilder<'_>, &[cranelift_codegen::ir::Value]),
    ) -> Option<usize> {
        let module = self.module.as_mut()?;
        module.clear_context(&mut self.context);
        let function = module.declare_anonymous_function(&signature).ok()?;
        self.context.func.signature = signature;
        let mut builder = FunctionBuilder::new(&mut self.context.func, &mut self.builder);
        let entry = builder.create_block();
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        let parameters = builder.block_params(entry).to_vec();
        body(&mut builder, &parameters);
        builder.seal_all_blocks();
        builder.finalize(module.target_config());
        module.define_function(function, &mut self.context).ok()?;
        module.finalize_definitions().ok()?;
        Some(module.get_finalized_function(function).expose_provenance())
    }

    /// Runs the unit at `at`, which is compiled first if it has not been. Returns false if that fails.
    ///
    /// # Safety
    ///
    /// `code` must be the code that this was made for, and `state` must satisfy the interpreter's invariants at `at`.
    pub(super) unsafe fn run(
        &mut self,
        code: &Code,
        at: usize,
        start: Start,
        state: &mut State,
    ) -> bool {
        if self.table[at] == 0 {
            let table = self.table.as_ptr().expose_provenance() as i64;
            let unit = self.define(unit_signature(), |builder, parameters| {
                unit::translate(builder, parameters, code, at as u32, start, table)
            });
            let Some(address) = unit else { return false };
            self.table[at] = address as u64;
        }
        // SAFETY: the door has this signature, and the units do to the state what the interpreter would.
        unsafe {
            let door: extern "C" fn(*mut State, u64) =
                std::mem::transmute(std::ptr::with_exposed_provenance::<u8>(self.door));
            door(state, self.table[at]);
        }
        true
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
