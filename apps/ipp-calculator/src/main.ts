import { IppCalculatorModule } from '@ionogrid/ipp-calculator';
import { runService } from '@ionogrid/pipeline';

runService({ stage: 'ipp-calculator', modules: [IppCalculatorModule], programFolder: __dirname });
