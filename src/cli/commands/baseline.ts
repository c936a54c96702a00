export { readBaseline } from '../../report/baseline';
