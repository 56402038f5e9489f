using Phynn.Simulation;

namespace Phynn.Network;

/// <summary>
/// The readout learns on (sample − mean) · gain, so that one rate suits any output. Saved weights have this folded in.
/// </summary>
/// <param name="Mean">Of each sample.</param>
/// <param name="Gain">For each sample. Those of one output share it, so a quiet instant is not blown up.</param>
internal sealed record SampleScale(float[] Mean, float[] Gain)
{
    /// <param name="setup">Whose samples they are.</param>
    /// <param name="table">[example][sample].</param>
    public static SampleScale Of(Setup setup, float[] table)
    {
        var (samples, examples) = (setup.Samples, table.Length / setup.Samples);
        var scale = new SampleScale(new float[samples], new float[samples]);
        var first = 0;
        foreach (var output in setup.System.Outputs)
        {
            var count = setup.Grid.ReadoutSteps * output.Value.Shape.Size;
            var squares = 0.0;
            for (var j = first; j < first + count; j++)
            {
                var sum = 0.0;
                for (var i = j; i < table.Length; i += samples)
                {
                    sum += table[i];
                }

                scale.Mean[j] = (float)(sum / examples);
                for (var i = j; i < table.Length; i += samples)
                {
                    squares += Math.Pow(table[i] - scale.Mean[j], 2);
                }
            }

            var gain = (float)Math.Sqrt((double)count * examples / squares);
            scale.Gain.AsSpan(first, count).Fill(float.IsFinite(gain) ? gain : 1);
            first += count;
        }

        return scale;
    }
}
