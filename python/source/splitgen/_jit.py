"""Turns the LLVM text that the compiled half prints into machine code."""

import llvmlite.binding as llvm

llvm.initialize_native_target()
llvm.initialize_native_asmprinter()


def compile_text(text: str) -> tuple[int, object]:
    """The address of the function `kernel`, and the object that owns its memory."""
    target = llvm.Target.from_triple(llvm.get_process_triple())
    machine = target.create_target_machine(cpu=llvm.get_host_cpu_name(), features=llvm.get_host_cpu_features().flatten(), opt=2, jit=True)
    # A context never forgets a constant, so each function has its own.
    module = llvm.parse_assembly(text, context=llvm.create_context())
    module.verify()
    engine = llvm.create_mcjit_compiler(module, machine)
    engine.finalize_object()
    return engine.get_function_address("kernel"), engine
