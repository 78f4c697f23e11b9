namespace Rumbo.Benchmarks;

/// <summary>Measures a warm server through its gateway, in gRPC.</summary>
internal static class ServerBenchmarks
{
    public static async Task HangUpAsync(string rumbo)
    {
        using Server server = await Server.StartAsync(rumbo);
        foreach (int stops in (int[])[1000, 100_000])
        {
            (Timings afterHangUp, Timings pastLimit) = (new(), new());
            foreach (string kind in Generated.Kinds)
            {
                ToursProblem problem = Generated.Tours(stops, 50, kind);
                foreach (double seconds in (double[])[0.3, 0.6, 1.2, 2.4])
                {
                    using (server.Tours.SolveAsync(problem.For(seconds: 60))) await Task.Delay(TimeSpan.FromSeconds(seconds));
                    afterHangUp.Add(await server.BusyForAsync());
                    ToursSolveResponse answer = await server.Tours.SolveAsync(problem.For(seconds));
                    pastLimit.Add(answer.Summary.Elapsed.ToTimeSpan() - TimeSpan.FromSeconds(seconds));
                }
            }
            Console.WriteLine($"  {stops} stops, busy after a hang-up: {afterHangUp}; past the time limit: {pastLimit}");
        }
    }
}
