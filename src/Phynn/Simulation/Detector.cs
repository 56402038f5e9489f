using Phynn.Simulation.Probing;

namespace Phynn.Simulation;

/// <summary>What stands between a simulated signal and its record.</summary>
/// <param name="Noise">The standard deviation of the noise on each recorded sample.</param>
/// <param name="Bits">The converter's bits, or zero for none.</param>
/// <param name="Low">The lowest value that the converter can show.</param>
/// <param name="High">The highest.</param>
internal sealed record Detector(double Noise = 0, int Bits = 0, double Low = -4, double High = 4)
{
    public bool IsIdeal => Noise == 0 && Bits == 0;

    /// <summary>The same for a signal as kernels hold it.</summary>
    public Detector In(Scale scale) => new(Noise / scale.Size, Bits, scale.ToKernel(Low), scale.ToKernel(High));
}
