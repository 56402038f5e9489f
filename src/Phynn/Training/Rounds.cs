using Phynn.Network;

namespace Phynn.Training;

/// <summary>
/// How a stream learns. A round deals a piece to each lane and plays them from rest, stretch by stretch, with an update
/// after each. The device's state goes on from one stretch to the next, and the gradient stops between them. A round
/// leaves no state behind, so a checkpoint between two rounds needs none.
/// </summary>
internal sealed class Rounds
{
    private readonly Piece[] pieces;
    private readonly Piece[] dealt;
    private readonly Stretches stream;
    private readonly Batch frames;

    public Rounds(TrainingJob job, Stretches stream)
    {
        (this.stream, pieces, dealt) = (stream, job.Pieces(..), new Piece[stream.Width]);
        frames = new Batch(job.Train);
        MostUpdates = ((pieces.Max(piece => piece.Length) - 1) / stream.MostFrames) + 1;
    }

    /// <summary>In one round.</summary>
    public int MostUpdates { get; }

    /// <param name="round">Its examples are pieces.</param>
    /// <param name="learn">Learns from a batch of frames.</param>
    public BatchResult Play(Batch round, Func<Batch, BatchResult> learn)
    {
        for (var lane = 0; lane < round.Count; lane++)
        {
            dealt[lane] = pieces[round.Indices.Span[lane]];
        }

        stream.Deal(dealt.AsSpan(0, round.Count));
        (frames.Random, frames.Cancellation) = (round.Random, round.Cancellation);
        var total = BatchResult.None;
        for (frames.Update = round.Update * MostUpdates; stream.Next(frames, whole: true); frames.Update++)
        {
            total += learn(frames);
        }

        return total;
    }
}
