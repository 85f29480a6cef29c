"""A quicker way through Numba's compiler. It relies on internals; `jit` does without it if they change.

Numba optimises each subroutine, turns it into machine code, and then does both again inside every caller.
Here a subroutine stays as plain LLVM code, and each kernel is optimised once, with all that it calls.
"""

from typing import Any

from llvmlite import binding as llvm
from numba.core import codegen, compiler
from numba.core.compiler_machinery import register_pass
from numba.core.typed_passes import IRLegalization

# Passes for what kernels do not use: closures, whole-array expressions, literal unrolling and the like.
_SKIPPED = {
    "dead_branch_prune", "find_literally", "generic_rewrites", "inline_closure_likes", "inline_overloads",
    "LiteralPropagation", "literal_unroll", "nopython_rewrites", "rewrite_semantic_constants", "with_lifting",
}  # fmt: skip


class _SubroutineCode(codegen.JITCodeLibrary):  # type: ignore[misc]
    """LLVM code that is neither optimised nor turned into machine code."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True


class _KernelCode(codegen.JITCodeLibrary):  # type: ignore[misc]
    """LLVM code that is optimised once."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        module, machine = self._final_module, self._codegen._tm
        for function in module.functions:
            # A private subroutine is dropped once it is inlined, and loses the arguments that it ignores.
            if function.linkage == llvm.Linkage.linkonce_odr and function.name.startswith("_ZN"):
                function.linkage = llvm.Linkage.internal
        tuning = llvm.create_pipeline_tuning_options(speed_level=2)
        tuning.loop_vectorization, tuning.loop_unrolling, tuning.loop_interleaving = True, False, False

        # Needless counts of references can be seen only in tidy code, and would hinder the optimiser.
        tidy = llvm.create_new_module_pass_manager()
        tidy.add_sroa_pass()
        tidy.add_simplify_cfg_pass()
        tidy.add_instruction_combine_pass()
        tidy.add_refprune_pass()
        tidy.run(module, llvm.create_pass_builder(machine, tuning))

        builder = llvm.create_pass_builder(machine, tuning)
        optimise = builder.getModulePassManager()
        optimise.add_refprune_pass()
        optimise.run(module, builder)


@register_pass(mutates_CFG=False, analysis_only=True)
class _ReleaseArrays(IRLegalization):  # type: ignore[misc]
    """Numba's pass that releases each variable after its last use, but only where an array is made.

    A function that merely borrows its arrays need not count references to them, which halves its code.
    """

    _name = "release_arrays"

    def run_pass(self, state: Any) -> bool:
        made = [
            signature.return_type
            for expression, signature in state.calltypes.items()
            if signature and getattr(expression, "op", "") in ("call", "binop", "inplace_binop", "unary")
        ]
        layouts = state.targetctx.data_model_manager
        if any(layouts[kind].contains_nrt_meminfo() for kind in [*made, state.return_type]):
            return bool(super().run_pass(state))
        state.targetctx = state.targetctx.subtarget(enable_nrt=False)
        return False


class KernelCompiler(compiler.CompilerBase):  # type: ignore[misc]
    """Compiles the quick way. What that cannot compile goes the usual way, which also explains any error."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._usual = compiler.Compiler(*arguments)

    def compile_extra(self, function: Any) -> Any:
        try:
            self.state.flags = self.state.flags.copy()
            return self._quickly(function)
        except Exception:
            return self._usual.compile_extra(function)

    def _quickly(self, function: Any, code: Any = _KernelCode) -> Any:
        self.state.library = code(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)

    def define_pipelines(self) -> list[Any]:
        manager = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        manager.passes = [
            (_ReleaseArrays if step is IRLegalization else step, text)
            for step, text in manager.passes
            if step.name() not in _SKIPPED
        ]
        manager.finalize()
        return [manager]


class SubroutineCompiler(KernelCompiler):
    def _quickly(self, function: Any, code: Any = _SubroutineCode) -> Any:
        self.state.flags.no_compile = True
        compiled = super()._quickly(function, code)
        # Callers look a subroutine up by its entry point. It has none, so a unique built-in method stands in.
        key = object().__sizeof__
        self.state.targetctx.insert_user_function(key, compiled.fndesc, [compiled.library])
        return compiled._replace(entry_point=key)
