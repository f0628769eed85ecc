// What the program needs of a board. On a real chip, its vendor's start-up code and serial port take this place.
#ifndef BOARD_H
#define BOARD_H

void board_print(const char *text);

// The board calls it once its memory and its floating-point unit are ready. Zero is success.
int main(void);

#endif
