using System.Text.Json.Nodes;
using TimeSegSim.Studies.Output.Lines;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Solve;

internal static class SolvePage
{
    public static void Show(JsonNode point, Page page)
    {
        LinePage.Show(point, "exact; low and high show only numerical error", page);
        page.Say($"Solved exactly, from a Markov chain of {Figures.Count(point["states"])} states.", brief: true);
        var buffered = point["stations"].Items().Where(station => station["buffer_distribution"].AsNumbers().Length > 1).Take(7).ToList();
        if (buffered.Count == 0)
            return;
        page.Figure("Each buffer's distribution.", () => Charts.Lines(
                new Scale("Jobs waiting"),
                new Scale("Probability"),
                [
                    .. buffered.Select(station =>
                    {
                        double[] law = station["buffer_distribution"].AsNumbers();
                        int[] shown =
                        [
                            .. Enumerable.Range(0, law.Length).Where(jobs => jobs % (1 + law.Length / 300) == 0 || jobs == law.Length - 1),
                        ];
                        return Curve.Of(
                            $"before {station["name"].AsText()}",
                            shown.Select(jobs => (double)jobs),
                            shown.Select(jobs => law[jobs]),
                            Stroke.LineAndMarks
                        );
                    }),
                ]
            ));
    }
}
