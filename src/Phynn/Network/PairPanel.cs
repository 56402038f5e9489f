using System.Runtime.CompilerServices;
using Phynn.Numerics;

namespace Phynn.Network;

/// <summary>The product or the update of one panel of the mask, through <see cref="PairProduct{T}"/>.</summary>
/// <param name="panel">Its rows.</param>
/// <param name="inputs">The batch.</param>
/// <param name="features">With their padding.</param>
/// <param name="isLast">Whether the weights after it are another thread's, and so not to be fetched.</param>
internal readonly unsafe struct PairPanel(MaskPanel panel, PairedInputs inputs, int features, bool isLast) : IKernel
{
    /// <summary>The rows of scratch that it needs after those of the examples.</summary>
    public const int ScratchRows = PairProduct.ScratchRows + PairedInputs.Group;

    private float* Scratch => panel.ByExample + (Tile.Pad(panel.Count) * panel.Width);

    [MethodImpl(Simd.Hot)]
    public void Run<T>()
        where T : unmanaged, ISimd<T>
    {
        if (panel.Step is { } step)
        {
            panel.ReadLanes<T>();
            Update<T>(step);
        }
        else
        {
            Encode<T>();
            panel.WriteLanes<T>();
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Encode<T>()
        where T : unmanaged, ISimd<T>
    {
        var product = new PairProduct<T>(Scratch, panel.Width);
        for (var first = 0; first < features; first += PairRows.MostColumns)
        {
            var length = Math.Min(PairRows.MostColumns, features - first);
            var weights = panel.Weights + (first * panel.Width);
            product.Take(weights, length, inputs.Centre + first, inputs.Scale);
            var coming = Math.Min(PairRows.MostColumns, isLast ? features - first - length : features);
            var ahead = new Ahead(
                (nint)(weights + (length * panel.Width)), coming * panel.Width * sizeof(float) / panel.Count);
            product.Multiply(inputs.Examples(first), inputs.Ones, panel.ByExample, add: first > 0, ahead);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Update<T>(Adam step)
        where T : unmanaged, ISimd<T>
    {
        var (count, width) = (Tile.Pad(panel.Count), panel.Width);
        new Span<float>(panel.ByExample + (panel.Count * width), (count - panel.Count) * width).Clear();
        var product = new PairProduct<T>(Scratch + (PairedInputs.Group * width), width);
        product.Take(panel.ByExample, count, inputs.Ones, inputs.Scale);

        var adam = new Adam.Vectors<T>(step);
        for (var first = 0; first < features; first += PairedInputs.Group)
        {
            var (length, i) = (Math.Min(PairedInputs.Group, features - first), first * width);
            product.Multiply(inputs.Features(first, length), inputs.Centre + first, Scratch, add: false);
            adam.Update(Scratch, panel.Weights + i, panel.FirstMoment + i, panel.SecondMoment + i, length * width);
        }
    }
}
