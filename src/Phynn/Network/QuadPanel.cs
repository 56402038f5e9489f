using System.Runtime.CompilerServices;
using Phynn.Numerics;

namespace Phynn.Network;

/// <summary>The product or the update of one panel of the mask, in floats.</summary>
internal readonly unsafe struct QuadPanel(MaskPanel panel, PackedInputs inputs) : IKernel
{
    // How far ahead to prefetch: far enough for memory to answer, and not so far as to crowd the first cache.
    public const int EncodeForesight = 1280;

    /// <summary>Four rows of a panel stay in registers, beside a fifth and a factor.</summary>
    public static int MostVectors(VectorWidth width) => width.Registers() < 32 ? 3 : 4;

    [MethodImpl(Simd.Hot)]
    public void Run<T>()
        where T : unmanaged, ISimd<T>
    {
        switch (panel.Width / T.Count)
        {
            case 1:
                Run<T, One>();
                break;
            case 2:
                Run<T, Two>();
                break;
            case 3:
                Run<T, Three>();
                break;
            default:
                Run<T, Four>();
                break;
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Run<T, TCount>()
        where T : unmanaged, ISimd<T>
        where TCount : struct, ICount
    {
        if (panel.Step is null)
        {
            Encode<T, TCount>();
            panel.WriteLanes<T>();
        }
        else
        {
            panel.ReadLanes<T>();
            Update<T, TCount>();
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Encode<T, TCount>()
        where T : unmanaged, ISimd<T>
        where TCount : struct, ICount
    {
        new Span<float>(panel.ByExample, (panel.Count + 1) * panel.Width).Clear();
        var weights = panel.Weights;
        var (stride, ahead) = (panel.Stride, EncodeForesight / panel.Width * panel.Stride);
        for (var group = 0; group < inputs.Groups; group++, weights += Quad.Length * stride)
        {
            for (var feature = 0; feature < Quad.Length; feature++)
            {
                Prefetch.Range(weights + ahead + (feature * stride), TCount.Value * T.Count * sizeof(float));
            }

            PanelProduct<T, TCount>.Add(inputs.Start(group), inputs.Start(group + 1), weights, stride, panel.ByExample);
        }

        // m·x = m·s + m·c
        Strip<T, TCount> centre = default, drive = default;
        var end = panel.ByExample + (panel.Count * panel.Width);
        centre.Load(end);
        for (var row = panel.ByExample; row < end; row += TCount.Value * T.Count)
        {
            drive.Load(row);
            drive.Add(centre);
            drive.Store(row);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Update<T, TCount>()
        where T : unmanaged, ISimd<T>
        where TCount : struct, ICount
    {
        // Σ g·x = Σ g·s + (Σ g)·c
        Strip<T, TCount> total = default, term = default;
        var end = panel.ByExample + (panel.Count * panel.Width);
        for (var row = panel.ByExample; row < end; row += TCount.Value * T.Count)
        {
            term.Load(row);
            total.Add(term);
        }

        total.Store(end);

        // Adam works one group behind the product, which hides its roots and divisions.
        var descent = new Descent<T>(panel);
        var length = Quad.Length * panel.Width;
        for (var group = 0; group < inputs.Groups; group++)
        {
            var gradient = end + panel.Width + (group % 2 * length);
            PanelProduct<T, TCount>.Transposed(
                inputs.Start(group), inputs.Start(group + 1), panel.ByExample, gradient, ref descent);
            descent.Finish();
            descent.Begin(gradient, length);
        }

        descent.Finish();
    }

    /// <summary>Adam's progress through the panel, one vector at a time.</summary>
    [method: MethodImpl(Simd.Inline)]
    private struct Descent<T>(in MaskPanel panel) : ISideWork
        where T : unmanaged, ISimd<T>
    {
        private readonly Adam.Vectors<T> adam = new(panel.Step.GetValueOrDefault());
        private float* w = panel.Weights;
        private float* m = panel.FirstMoment;
        private float* v = panel.SecondMoment;
        private float* waiting;
        private float* end;

        /// <summary>Leaves a gradient for the steps to take.</summary>
        [MethodImpl(Simd.Inline)]
        public void Begin(float* gradient, int length)
        {
            waiting = gradient;
            end = gradient + length;
        }

        [MethodImpl(Simd.Inline)]
        public void Step()
        {
            if (waiting < end)
            {
                Adam.Fetch(w, m, v);
                adam.Update(T.Load(waiting), w, m, v);
                w += T.Count;
                m += T.Count;
                v += T.Count;
                waiting += T.Count;
            }
        }

        [MethodImpl(Simd.Inline)]
        public void Finish()
        {
            var length = (nint)(end - waiting);
            adam.Update(waiting, w, m, v, length);
            w += length;
            m += length;
            v += length;
            waiting = end;
        }
    }
}
