using Phynn.Numerics;

namespace Phynn.Tests.Numerics;

public class WorkersTests
{
    private static readonly TimeSpan Deadline = TimeSpan.FromMinutes(1);

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(5)]
    public void Every_index_runs_once_and_no_thread_number_is_in_use_twice(int threads)
    {
        using var workers = new Workers(threads);
        var busy = new int[threads];
        for (var loop = 0; loop < 2000; loop++)
        {
            var visits = new int[loop % 23];
            workers.For(visits.Length, (index, thread) =>
            {
                Assert.Equal(1, Interlocked.Increment(ref busy[thread]));
                Interlocked.Increment(ref visits[index]);
                Interlocked.Decrement(ref busy[thread]);
            });
            Assert.All(visits, count => Assert.Equal(1, count));
        }
    }

    [Fact]
    public void A_sleeping_thread_wakes_and_takes_over_the_share_of_a_stalled_one()
    {
        using var workers = new Workers(2);
        using var others = new CountdownEvent(9);
        Thread.Sleep(20);
        workers.For(10, (index, _) =>
        {
            if (index == 0)
            {
                Assert.True(others.Wait(Deadline));
            }
            else
            {
                others.Signal();
            }
        });
    }

    [Fact]
    public void An_exception_reaches_the_caller_and_the_workers_stay_usable()
    {
        using var workers = new Workers(3);
        var thrown = Assert.Throws<FormatException>(() => workers.For(9, (index, _) =>
        {
            if (index == 7)
            {
                throw new FormatException("seven");
            }
        }));
        Assert.Equal("seven", thrown.Message);

        var sum = 0;
        workers.For(9, (index, _) => Interlocked.Add(ref sum, index));
        Assert.Equal(36, sum);
    }

    [Fact]
    public void A_nested_loop_is_refused_and_does_not_hang()
    {
        using var workers = new Workers(2);
        Assert.Throws<InvalidOperationException>(() => workers.For(2, (_, _) => workers.For(2, (_, _) => { })));
    }
}
