using System.Runtime.CompilerServices;
using Phynn.Kernels;
using Phynn.Numerics;

namespace Phynn.Simulation;

/// <summary>
/// Draws the noise that a simulation reads. Each noise has a stream of its own, and each step since the start of the
/// trajectory has its place in that, however the trajectory is cut into runs.
/// </summary>
internal sealed class Noises
{
    private readonly VectorWidth width;
    private readonly Noise[] noises;

    /// <param name="read">
    /// What a run from rest reads, in order. That order numbers the streams, and saved models rely on it: the noises of
    /// the equations, then the detector's for each output. What else is recorded has no part in it.
    /// </param>
    /// <param name="endSteps">The grid's steps from t = 0. A noise of the equations may have finer ones.</param>
    /// <param name="workspace">Where they lie.</param>
    public Noises(IEnumerable<Channel> read, int endSteps, Workspace workspace)
    {
        width = workspace.Workers.Width;
        noises = [.. read.Where(channel => channel.Kind is Kind.Noise or Kind.CommonNoise).Select(channel => new Noise(
            workspace[channel],
            channel.First,
            (channel.First + channel.Steps) / endSteps,
            workspace[channel].Length / channel.Rows))];
    }

    [MethodImpl(Simd.Hot)]
    public void Draw(int block, int thread, RandomStream random, Window window)
    {
        for (var i = 0; i < noises.Length; i++)
        {
            var (location, first, rate, rowLength) = noises[i];
            var from = (int)(Math.Max((long)window.From * rate, first) - first) * rowLength;
            var to = ((window.To * rate) - first) * rowLength;
            var earlier = window.Origin * rate * rowLength;
            LaneMath.FillNormal(width, random.Fork(i), location.Span(block, thread)[from..to], earlier + from);
        }
    }

    private sealed record Noise(Location Location, int First, int Rate, int RowLength);
}
