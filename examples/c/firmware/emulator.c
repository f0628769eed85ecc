// A Cortex-M under QEMU: its vector table, its start-up, and output by semihosting. Semihosting halts a real chip
// that has no debugger attached, so leave this file out there.
#include <stdbool.h>
#include <stdint.h>

#include "board.h"

// From link.ld.
extern uint32_t data_in_flash[], data_start[], data_end[], bss_start[], bss_end[], stack_top[];

enum { SYS_WRITE0 = 0x04, SYS_EXIT = 0x18, APPLICATION_EXIT = 0x20026, RUN_TIME_ERROR = 0x20023 };

static const uint32_t PAINT = 0xcccccccc;

static void semihost(uint32_t operation, uintptr_t argument) {
    register uint32_t r0 __asm__("r0") = operation;
    register uintptr_t r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
}

void board_print(const char *text) {
    semihost(SYS_WRITE0, (uintptr_t)text);
}

static void stop(bool succeeded) {
    for (;;) {
        semihost(SYS_EXIT, succeeded ? APPLICATION_EXIT : RUN_TIME_ERROR);
    }
}

// A fault of the engine's own comes here too. A device releases its motors first.
static void hard_fault(void) {
    board_print("hard fault\n");
    stop(false);
}

static void enable_fpu(void) {
#ifdef __ARM_FP
    volatile uint32_t *const cpacr = (volatile uint32_t *)0xe000ed88;
    *cpacr |= 0xfU << 20;
    __asm__ volatile("dsb\n isb" ::: "memory");
#endif
}

// Marks the stack that is not yet used, which is all below this function's frame and a margin.
static void paint_stack(void) {
    const uint32_t *const end = (const uint32_t *)__builtin_frame_address(0) - 32;
    for (volatile uint32_t *word = bss_end; word < end; word++) {
        *word = PAINT;
    }
}

// Prints a line with the most bytes of stack that have been in use, in octal, which needs no division.
static void print_deepest_stack(void) {
    const volatile uint32_t *word = bss_end;
    while (*word == PAINT) {
        word++;
    }
    const uintptr_t bytes = (uintptr_t)stack_top - (uintptr_t)word;
    for (int shift = 30; shift >= 0; shift -= 3) {
        const char digit[] = {(char)('0' + ((bytes >> shift) & 7)), '\0'};
        board_print(digit);
    }
    board_print("\n");
}

void reset(void) {
    enable_fpu();
    const uint32_t *initial = data_in_flash;
    for (volatile uint32_t *word = data_start; word < data_end; word++) {
        *word = *initial++;
    }
    for (volatile uint32_t *word = bss_start; word < bss_end; word++) {
        *word = 0;
    }
    paint_stack();
    const bool succeeded = main() == 0;
    if (succeeded) {
        print_deepest_stack();
    }
    stop(succeeded);
}

__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*reset)(void);
    void (*non_maskable)(void);
    void (*hard_fault)(void);
} VECTORS = {stack_top, reset, hard_fault, hard_fault};
