// As much of Arduino's core as the library's sketch uses, on the board of examples/c/firmware.
#ifndef ARDUINO_H
#define ARDUINO_H

extern "C" {
#include "board.h"
}

#define PROGMEM __attribute__((section(".rodata.progmem")))

struct SerialPort {
    void begin(long /*baud*/) const {}

    void print(char letter) const {
        const char text[] = {letter, '\0'};
        board_print(text);
    }

    void println(const char *text) const {
        board_print(text);
        board_print("\n");
    }
};

static const SerialPort Serial;

inline void delay(long /*milliseconds*/) {}

void setup();
void loop();

// The loop runs once.
int main() {
    setup();
    loop();
    return 0;
}

#endif
