/* QEMU's mps2-an386, held to what a small Cortex-M4F has. */
MEMORY {
  FLASH : ORIGIN = 0x00000000, LENGTH = 1024K
  RAM   : ORIGIN = 0x20000000, LENGTH = 128K
}
