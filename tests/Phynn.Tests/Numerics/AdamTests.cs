using Phynn.Numerics;
using static Phynn.Tests.Numerics.Operands;

namespace Phynn.Tests.Numerics;

public class AdamTests
{
    private const int Count = 39;

    [Fact]
    public void Twenty_steps_match_the_textbook_formula_at_every_width()
    {
        const float Rate = 0.01f, Decay = 0.3f;
        foreach (var width in Widths)
        {
            var (w, m, v) = (Values(Count, 0), new float[Count], new float[Count]);
            var (weights, first, second) = (w.Select(x => (double)x).ToArray(), new double[Count], new double[Count]);
            for (var n = 1; n <= 20; n++)
            {
                // The gradients span twelve decades, so that some are ruled by ε.
                float[] g = [.. Values(Count, n).Select((x, i) => x * MathF.Pow(10, -(i % 12)))];
                Adam.Apply(width, new(Rate, Decay, n), g, w, m, v);
                for (var i = 0; i < Count; i++)
                {
                    first[i] = (0.9 * first[i]) + (0.1 * g[i]);
                    second[i] = (0.999 * second[i]) + (0.001 * g[i] * g[i]);
                    var spread = Math.Sqrt(second[i] / (1 - Math.Pow(0.999, n)));
                    weights[i] -= Rate * ((Decay * weights[i]) + (first[i] / (1 - Math.Pow(0.9, n)) / (spread + 1e-8)));
                }
            }

            Near.Equal(weights, w, 2e-6);
        }
    }

    [Fact]
    public void Nothing_decays_into_denormals_when_the_gradient_stops()
    {
        foreach (var width in Widths)
        {
            var (w, m, v) = (Values(Count, 0), Values(Count, 1), Enumerable.Repeat(2e-38f, Count).ToArray());
            var none = new float[Count];
            for (var n = 1; n <= 1200; n++)
            {
                Adam.Apply(width, new(0.5f, 1, n), none, w, m, v);
                Assert.DoesNotContain(w.Concat(m).Concat(v), float.IsSubnormal);
            }
        }
    }

    [Fact]
    public void A_gradient_that_is_not_a_number_shows_in_the_weights()
    {
        foreach (var width in Widths)
        {
            float[] w = [1];
            Adam.Apply(width, new(0.1f, 0, 1), [float.NaN], w, new float[1], new float[1]);
            Assert.True(float.IsNaN(w[0]));
        }
    }
}
