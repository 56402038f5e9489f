namespace Phynn.Numerics;

/// <summary>
/// The size of the SIMD vectors that kernels use. A width that the processor lacks is emulated, slowly.
/// </summary>
internal enum VectorWidth
{
    Bits128 = 128,
    Bits256 = 256,
    Bits512 = 512,
}
