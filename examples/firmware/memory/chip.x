/* Your chip's memory. This is an STM32G474RE's. `run` gives the emulated board's in PLIANT_MEMORY. */
MEMORY {
  FLASH : ORIGIN = 0x08000000, LENGTH = 512K
  RAM   : ORIGIN = 0x20000000, LENGTH = 128K
}
