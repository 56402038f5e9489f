using Phynn.Data;

namespace Phynn.Tests.Formats;

public sealed class ScalingTests : DataTest
{
    [Fact]
    public void Columns_are_standardised_by_the_training_part_alone()
    {
        var train = Files.Write("a.csv", "p,q,constant,label\n1,1000,7,a\n3,5000,7,b\n");
        var data =
            Dataset.Load(train, new DataOptions { Test = Files.Write("b.csv", "p,q,constant,label\n99,0,0,a\n") });
        var scaling = Scaling.Learn(data.Train, data.Schema);

        Assert.Equal([2, 3000, 7], scaling.Offset);
        Assert.Equal([1, 1 / 2000f, 1], scaling.Scale);
        Near.Equal(2, scaling.MeanSquareNorm(data.Train), 1e-6);
    }

    [Theory]
    [InlineData(ScalingKind.Auto, 0.5, 150, 1 / 200.0)]
    [InlineData(ScalingKind.Unit, 0, 0, 1 / 200.0)]
    [InlineData(ScalingKind.None, 0, 0, 1)]
    public void Pixels_share_one_scale(ScalingKind kind, double darkOffset, double brightOffset, double scale)
    {
        var data = WholeText("0,100,a\n1,200,b\n", new DataOptions { Image = "1x2" });
        var scaling = Scaling.Learn(data.Train, data.Schema, kind);

        Near.Equal([darkOffset, brightOffset], scaling.Offset, 0);
        Near.Equal([scale, scale], scaling.Scale, 1e-9);
    }

    [Fact]
    public void The_lags_of_a_window_share_their_constants()
    {
        var data = WholeText("1\n2\n3\n4\n", new DataOptions { Window = 2 });
        var scaling = Scaling.Learn(data.Train, data.Schema);

        Near.Equal([2.0, 2], scaling.Offset, 0);
        Near.Equal([Math.Sqrt(2), Math.Sqrt(2)], scaling.Scale, 1e-6);
    }

    [Theory]
    [InlineData(3, 0.5f)]
    [InlineData(40, 256)]
    [InlineData(70, -1)]
    public void Floats_become_bytes_only_when_nothing_is_lost(int place, float odd)
    {
        float[] values = [.. Enumerable.Range(0, 142).Select(i => 255f - i)];
        Assert.Equal(values, Values(new Examples(values, 2, 71).Narrowed()));
        Assert.True(new Examples(values, 2, 71).Narrowed().IsBytes);

        values[71 + place] = odd;
        Assert.Equal(values, Values(new Examples(values, 2, 71).Narrowed()));
    }

    [Fact]
    public void The_moments_of_bytes_survive_many_examples_and_an_uneven_width()
    {
        const int Count = 70_000;
        var pixels =
            Enumerable.Range(0, Count * 35).Select(i => (byte)(i / 35 % 2 == 0 ? 255 : 255 - (i % 35))).ToArray();
        var moments = new Examples(pixels, Count, 35).Moments;

        Near.Equal(Enumerable.Range(0, 35).Select(j => 255 - (j / 2.0)), moments.Mean, 1e-9);
        Near.Equal(Enumerable.Range(0, 35).Select(j => j * j / 4.0), moments.Variance, 1e-6);
        Assert.Equal((221, 255), (moments.Least[34], moments.Most[34]));
    }
}
