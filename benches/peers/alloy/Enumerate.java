import edu.mit.csail.sdg.alloy4.A4Reporter;
import edu.mit.csail.sdg.parser.CompModule;
import edu.mit.csail.sdg.parser.CompUtil;
import edu.mit.csail.sdg.translator.A4Options;
import edu.mit.csail.sdg.translator.A4Solution;
import edu.mit.csail.sdg.translator.TranslateAlloyToKodkod;

/** Steps through the instances of a file's first command for at most so many seconds. */
public class Enumerate {
    public static void main(String[] arguments) throws Exception {
        long deadline = System.nanoTime() + Long.parseLong(arguments[1]) * 1_000_000_000L;
        CompModule module = CompUtil.parseEverything_fromFile(A4Reporter.NOP, null, arguments[0]);
        A4Solution solution = TranslateAlloyToKodkod.execute_command(
            A4Reporter.NOP, module.getAllReachableSigs(), module.getAllCommands().get(0), new A4Options());
        long instances = 0;
        while (solution.satisfiable() && System.nanoTime() < deadline) {
            instances++;
            solution = solution.next();
        }
        System.out.println(instances + (solution.satisfiable() ? " stopped" : " finished"));
    }
}
