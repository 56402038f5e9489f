namespace Phynn.Tests.Runs;

public sealed class RowByRowTests
{
    private static readonly float[] Rows = [.. Enumerable.Range(0, 240).Select(k => 0.25f + (0.2f * MathF.Sin(k * k)))];

    [Theory]
    [InlineData("narma10")]
    [InlineData("channel")]
    public void Rows_fed_one_at_a_time_give_the_answers_of_the_whole_series_and_allocate_nothing(string data)
    {
        var model = Trained(data);
        using var predictor = model.CreatePredictor(new() { Threads = 1 });
        var answers = new float[Rows.Length * model.Outputs];
        void Feed()
        {
            for (var k = 0; k < Rows.Length; k++)
            {
                predictor.Next(Rows.AsSpan(k, 1), answers.AsSpan(k * model.Outputs, model.Outputs));
            }
        }

        Feed();
        predictor.Reset();
        var before = GC.GetAllocatedBytesForCurrentThread();
        Feed();

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        Assert.Equal(model.Predict(Rows), answers);
    }

    [Fact]
    public void The_last_row_of_a_labelled_series_has_the_answer_for_all_of_it()
    {
        var model = Trained("digits");
        using var predictor = model.CreatePredictor(new() { Threads = 1 });
        var answers = new float[8 * model.Outputs];
        float[] image = [.. Enumerable.Repeat(model.Offset.ToArray(), 8).SelectMany(row => row)];

        predictor.Next(image, answers);

        Near.Equal(model.Predict(image).Select(p => (double)p), answers[^model.Outputs..], 1e-4);
        Assert.NotEqual(answers[..model.Outputs], answers[^model.Outputs..]);
    }

    [Fact]
    public void A_row_that_is_refused_leaves_the_state_as_it_was()
    {
        var model = Trained("narma10");
        using var predictor = model.CreatePredictor(new() { Threads = 1 });
        var answer = new float[1];

        predictor.Next(Rows.AsSpan(0, 1), answer);
        Assert.Throws<InputException>(() => predictor.Next([float.NaN], answer));
        Assert.Throws<InputException>(() => predictor.Next(Rows, answer));
        predictor.Next(Rows.AsSpan(1, 1), answer);

        Assert.Equal(model.Predict(Rows)[1], answer[0]);
    }

    private static Model Trained(string data) => Experiment.Load("reservoir").With("N", 20).With("data.source", data)
        .With("train_limit", 500).With("test_limit", 200).With("checks", "false")
        .LoadAndTrain(new TrainingOptions { Threads = 1, Listener = new HeardNotices() }).Model;
}
