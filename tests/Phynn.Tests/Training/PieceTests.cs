using Phynn.Data;
using Phynn.Network;

namespace Phynn.Tests.Training;

public sealed class PieceTests
{
    [Fact]
    public void Each_row_past_a_washout_counts_once_and_is_led_in_from_its_own_series()
    {
        var random = new Random(0);
        for (var trial = 0; trial < 300; trial++)
        {
            var series = new SeriesBounds([.. Enumerable.Range(0, random.Next(1, 6)).Select(_ => random.Next(1, 80))]);
            var (washout, memory, longest) = (random.Next(20), random.Next(1, 20), random.Next(1, 40));
            var from = random.Next(series.Rows);
            var to = random.Next(from, series.Rows + 1);
            int StartOf(int row) => series.Start(series.Of(row));

            var pieces = Piece.Cut(series, from..to, washout, memory, longest);

            Assert.Equal(
                Enumerable.Range(from, to - from).Where(row => row - StartOf(row) >= washout),
                pieces.SelectMany(piece => Enumerable.Range(piece.Counted, piece.End - piece.Counted)));
            Assert.All(pieces, piece =>
            {
                Assert.Equal(Math.Max(StartOf(piece.End - 1), piece.Counted - memory), piece.First);
                Assert.InRange(piece.End - piece.Counted, 1, longest);
            });
        }
    }
}
