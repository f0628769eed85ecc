/* Nothing on a chip catches a stack that runs into the arena, so the link fails unless there is room for it.
   src/stack.rs gives the size. */
EXTERN(_stack_reserve);
ASSERT(__sheap + _stack_reserve <= _stack_start, "the arena leaves too little RAM for the stack");
